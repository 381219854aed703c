"""The command sets of three makers, on output 1. PyMeasure's drivers send what they cover."""

import re
import warnings
from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from myoshift.benchtop.steps import EMG_POINTS, EMG_RATE_HZ
from myoshift.core.arrays import Floats
from myoshift.core.errors import MyoshiftError
from myoshift.core.optional import require

_REPEAT_HZ = EMG_RATE_HZ / EMG_POINTS
_WAVEFORM_NAME = "myoshift"


def _driver(maker: str, model: str, adapter: Any) -> Any:
    module = require(f"pymeasure.instruments.{maker}", extra="bench", purpose="a SCPI generator")
    with warnings.catch_warnings():
        # A note to PyMeasure's maintainers, on the 33220A.
        warnings.filterwarnings("ignore", "It is not known whether", FutureWarning)
        return getattr(module, model)(adapter)


class Dialect(ABC):
    """One family of generators, behind a PyMeasure adapter. Levels are peak to peak, unloaded."""

    def __init__(self, adapter: Any, *, plays_emg: bool = True) -> None:
        self._adapter = adapter
        self.plays_emg = plays_emg

    @abstractmethod
    def expect_no_load(self) -> None:
        """Without this a generator expects 50 Ω, and gives the attenuator twice the level."""

    @abstractmethod
    def set_sine(self, hz: float, volts: float) -> None:
        """Choose a sine with no offset."""

    @abstractmethod
    def set_cycle(self, cycle: Floats, volts: float) -> None:
        """Upload values from −1 to 1, and choose them as the waveform."""

    @abstractmethod
    def set_output(self, on: bool) -> None:
        """Switch the output."""

    @abstractmethod
    def output_is_on(self) -> bool:
        """Ask the instrument."""

    def confirm(self) -> None:
        """Wait for the commands so far, and raise if the instrument refused one."""
        answer = self._ask("SYST:ERR?")
        if int(answer.partition(",")[0]):
            raise MyoshiftError(f"the generator refused a command ({answer})")

    def _ask(self, query: str) -> str:
        self._adapter.write(query)
        return str(self._adapter.read()).strip()


class Rigol(Dialect):
    """DG800, DG900, DG1000Z, DG2000 and DG4000. Only the DG1000Z's upload is known."""

    def __init__(self, adapter: Any, *, plays_emg: bool) -> None:
        super().__init__(adapter, plays_emg=plays_emg)
        self._driver = _driver("rigol", "DG800", adapter)

    def expect_no_load(self) -> None:
        self._driver.channel_1.high_impedance = True

    def set_sine(self, hz: float, volts: float) -> None:
        self._driver.channel_1.sine = (hz, volts, 0, 0)

    def set_cycle(self, cycle: Floats, volts: float) -> None:
        codes = np.round((cycle + 1) * 16383 / 2).astype("<u2")
        # The first command sets the rate, and the upload then chooses its own waveform.
        self._adapter.write(f":SOUR1:APPL:ARB {EMG_RATE_HZ},{volts:f},0")
        self.confirm()
        self._adapter.connection.write_binary_values(
            ":SOUR1:TRAC:DATA:DAC16 VOLATILE,END,", codes, datatype="H"
        )

    def set_output(self, on: bool) -> None:
        self._driver.channel_1.output_enabled = on

    def output_is_on(self) -> bool:
        return self._ask(":OUTP1?") != "OFF"


class Keysight(Dialect):
    """What the Agilent and Keysight 33000 series share."""

    _MODEL: str

    def __init__(self, adapter: Any, *, plays_emg: bool) -> None:
        super().__init__(adapter, plays_emg=plays_emg)
        self._driver = _driver("agilent", self._MODEL, adapter)

    def expect_no_load(self) -> None:
        self._adapter.write("OUTP:LOAD INF")

    def set_sine(self, hz: float, volts: float) -> None:
        self._driver.shape = "SIN"
        self._driver.frequency = hz
        self._set_level(volts)

    def set_output(self, on: bool) -> None:
        self._driver.output = on

    def output_is_on(self) -> bool:
        return self._ask("OUTP?") != "0"

    def _set_level(self, volts: float) -> None:
        # PyMeasure's 33500 allows only the levels of a 50 Ω load, which are half of these.
        self._adapter.write(f"VOLT {volts:f}")
        self._driver.offset = 0


class Keysight33500(Keysight):
    """33500 and 33600."""

    _MODEL = "Agilent33500"

    def set_cycle(self, cycle: Floats, volts: float) -> None:
        # A name can be used once, and memory cannot be cleared while its waveform is chosen.
        self._driver.shape = "SIN"
        self._driver.data_volatile_clear()
        self._driver.data_arb(_WAVEFORM_NAME, np.round(cycle * 32767).astype(int).tolist())
        self._driver.arb_file = _WAVEFORM_NAME
        self._driver.shape = "ARB"
        self._driver.arb_srate = EMG_RATE_HZ
        self._set_level(volts)


class Keysight33200(Keysight):
    """33210A, 33220A and 33250A."""

    _MODEL = "Agilent33220A"

    def set_cycle(self, cycle: Floats, volts: float) -> None:
        self._adapter.write("DATA VOLATILE," + ",".join(f"{value:.4f}" for value in cycle))
        self._adapter.write("FUNC:USER VOLATILE")
        self._driver.shape = "USER"
        self._driver.frequency = _REPEAT_HZ
        self._set_level(volts)


class Siglent(Dialect):
    """SDG. It has no error queue to rely on, so each setting is read back.

    Only the X models' upload is known: older ones take 14 bits into numbered slots.
    """

    def expect_no_load(self) -> None:
        self._adapter.write("C1:OUTP LOAD,HZ")
        if "LOAD,HZ" not in self._ask("C1:OUTP?"):
            raise MyoshiftError("the generator did not take a high-impedance load")

    def set_sine(self, hz: float, volts: float) -> None:
        self._set_wave("SINE", hz, volts)

    def set_cycle(self, cycle: Floats, volts: float) -> None:
        codes = np.round(cycle * 32767).astype("<i2")
        # The data have no length before them, so on a socket a newline byte would end them.
        codes[codes >> 8 == 0x0A] = np.where(codes[codes >> 8 == 0x0A] < 0x0A80, 0x09FF, 0x0B00)
        codes[codes & 0xFF == 0x0A] += 1
        ending = b"\n" if self._adapter.connection.resource_class == "SOCKET" else b""
        # Siglent's examples send every field, and some models hang on a shorter header.
        header = (
            f"C1:WVDT WVNM,{_WAVEFORM_NAME},FREQ,{_REPEAT_HZ:g},AMPL,{volts:.4f},"
            "OFST,0,PHASE,0,WAVEDATA,"
        )
        self._adapter.write_bytes(header.encode() + codes.tobytes() + ending)
        self.confirm()
        self._adapter.write(f"C1:ARWV NAME,{_WAVEFORM_NAME}")
        if _WAVEFORM_NAME not in self._ask("C1:ARWV?"):
            raise MyoshiftError("the generator did not take the EMG waveform")
        self._set_wave("ARB", _REPEAT_HZ, volts)

    def set_output(self, on: bool) -> None:
        self._adapter.write(f"C1:OUTP {'ON' if on else 'OFF'}")

    def output_is_on(self) -> bool:
        return "OFF,LOAD" not in self._ask("C1:OUTP?")

    def confirm(self) -> None:
        self._ask("*OPC?")

    def _set_wave(self, shape: str, hz: float, volts: float) -> None:
        self._adapter.write(f"C1:BSWV WVTP,{shape},FRQ,{hz:g},AMP,{volts:.4f},OFST,0")
        answer = self._ask("C1:BSWV?")
        found = re.search(r"WVTP,(\w+),FRQ,([\d.e+-]+)HZ.*?,AMP,([\d.e+-]+)V", answer)
        if not (
            found
            and found[1] == shape
            and np.allclose([float(found[2]), float(found[3])], [hz, volts], rtol=0.01)
        ):
            raise MyoshiftError(
                f"the generator did not take {hz:g} Hz at {volts:.3g} Vpp ({answer})"
            )


def dialect_for(identity: str, adapter: Any) -> Dialect:
    """The dialect of the instrument whose answer to ``*IDN?`` is ``identity``."""
    maker, model, *_ = (field.strip() for field in f"{identity.upper()},".split(","))
    # The Pro models, and the DG1000 without a Z, have other commands.
    if "RIGOL" in maker and re.match(r"DG(?!1\d{3}(?!Z)|.*PRO)", model):
        return Rigol(adapter, plays_emg=bool(re.fullmatch(r"DG1\d{3}Z", model)))
    if model.startswith("SDG"):
        return Siglent(adapter, plays_emg="X" in model)
    if re.match("AGILENT|KEYSIGHT", maker) and re.match("33[256]", model):
        family = Keysight33200 if model.startswith("332") else Keysight33500
        # Arbitrary waveforms are an option on these.
        is_optional = re.match(r"33210|33[56](09|10|19|20)", model)
        return family(adapter, plays_emg=not is_optional)
    raise MyoshiftError(
        f"{identity[:80]!r} is no Rigol DG, Siglent SDG or Keysight 33000 that myoshift knows: "
        "use --generator manual"
    )
