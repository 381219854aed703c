// One channel's card: its gauge, figures and plots.

import { fixed, setStatus, setText } from "./format.js";
import { rawPlot, spectrumPlot, trendPlot } from "./plots.js";

const STATE_WORDS = {
  rest: "Resting",
  learning: "Learning baseline",
  active: "Working",
  alert: "▲ Fatigue",
  loose: "Check electrodes",
};

export class Channel {
  constructor(parent, name, setup, markers) {
    this.card = document.querySelector("#channel").content.firstElementChild.cloneNode(true);
    parent.append(this.card);
    // The threshold stands at the top of the dial.
    this.fullScalePct = 2 * setup.alert_pct;
    this.part(".name").textContent = name;
    this.part(".alert-at").textContent = `alert at ${setup.alert_pct} %`;
    this.trend = trendPlot(this.part(".trend .plot"), markers);
    if (setup.has_raw) {
      this.raw = rawPlot(this.part(".raw .plot"), this.part(".scale"), setup, markers);
      this.spectrum = spectrumPlot(this.part(".spectrum .plot"), setup);
    }
  }

  part(selector) {
    return this.card.querySelector(selector);
  }

  show(values, power) {
    setText(this.part(".mnf"), fixed(values.mnf_hz, 1));
    setText(this.part(".mdf"), fixed(values.mdf_hz, 1));
    setText(this.part(".rms"), fixed(values.rms, 1));
    setText(this.part(".contractions"), String(values.contractions));
    setStatus(this.part(".quality"), values.quality.level, values.quality.words);
    this.card.classList.toggle("resting", values.state === "rest");
    this.showGauge(values);
    this.spectrum?.draw(power, values);
    this.trend.draw();
  }

  showGauge({ state: activity, alert, fall_pct: fall }) {
    const state = alert ? "alert" : activity;
    const gauge = this.part(".gauge");
    const share = Math.min(Math.max((fall ?? 0) / this.fullScalePct, 0), 1);
    gauge.dataset.state = state;
    gauge.ariaValueNow = fixed(fall ?? 0, 1).replace("−", "-");
    gauge.ariaValueText = `${fall == null ? "no baseline yet" : `${fixed(fall, 1)} %`}, ${STATE_WORDS[state]}`;
    this.part(".level").style.strokeDasharray = `${100 * share} 100`;
    setText(this.part(".fall"), fixed(fall, 1));
    setText(this.part(".percent"), fall == null ? "" : "%");
    setText(this.part(".state"), STATE_WORDS[state]);
  }
}
