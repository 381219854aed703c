// Buttons, keys and the list of markers.

import { clock } from "./format.js";

const LISTED_MARKERS = 30;
const BORG_MAX = 10;

const $ = (selector) => document.querySelector(selector);

export class Controls {
  // `markers` is shared with the plots. It holds only what the recording has confirmed.
  constructor(send, markers) {
    Object.assign(this, { send, markers, reps: 0 });
    for (let rating = 0; rating <= BORG_MAX; rating++) $("#borg").add(new Option(`Borg ${rating}`));
    $("#controls").addEventListener("submit", (event) => {
      event.preventDefault();
      this.mark($("#note").value.trim() || "marker");
      $("#note").value = "";
      $("#note").blur();
    });
    $("#borg").addEventListener("change", ({ target }) => {
      this.mark(target.value);
      target.value = "";
      target.blur();
    });
    $("#rep").addEventListener("click", () => this.mark(`rep ${++this.reps}`));
    $("#reset").addEventListener("click", () => send({ do: "reset" }));
    $("#stop").addEventListener("click", () => send({ do: "stop" }));
    document.addEventListener("keydown", (event) => this.press(event));
  }

  set enabled(enabled) {
    $("fieldset").disabled = !enabled;
  }

  mark(text) {
    this.send({ do: "mark", text });
  }

  press(event) {
    if (event.key === "Escape") document.activeElement.blur();
    const typing = event.target.matches("input, select");
    const chord = event.ctrlKey || event.metaKey || event.altKey;
    if (typing || chord || event.repeat || $("fieldset").disabled) return;
    const key = event.key.toLowerCase();
    // Stop takes Shift, since it cannot be undone.
    const button = { m: "#mark", r: "#rep", b: "#reset", s: event.shiftKey && "#stop" }[key];
    if (button) $(button).click();
    else if (key === "n") $("#note").focus();
    else if (/^[0-9x]$/.test(key)) this.mark(`Borg ${key === "x" ? BORG_MAX : key}`);
    else return;
    event.preventDefault();
  }

  addMarkers(added, limit) {
    const list = $("#marker-list");
    this.markers.push(...added);
    this.markers.splice(0, this.markers.length - limit);
    for (const { time_s, text } of added) {
      // A reloaded page counts on from the last repetition.
      this.reps = Math.max(this.reps, Number(/^rep (\d+)$/.exec(text)?.[1] ?? 0));
      const [item, time, note] = ["li", "time", "span"].map((tag) => document.createElement(tag));
      time.textContent = clock(time_s);
      note.textContent = item.title = text;
      item.append(time, note);
      list.prepend(item);
    }
    while (list.children.length > LISTED_MARKERS) list.lastChild.remove();
    $("#no-markers").hidden = true;
  }
}
