"""The reading end of a sampler's ring."""

from array import array


class Ring:
    def __init__(self, samples: int) -> None:
        self.samples = array("H", bytearray(2 * samples))
        self._view = memoryview(self.samples)
        self._size = samples
        self.clear()

    def clear(self) -> None:
        self._next = 0

    def skip(self, samples: int) -> None:
        self._next = (self._next + samples) % self._size

    def read_into(self, view: memoryview) -> None:
        start = self._next
        end = start + len(view)
        if end <= self._size:
            view[:] = self._view[start:end]
        else:
            before_wrap = self._size - start
            view[:before_wrap] = self._view[start:]
            view[before_wrap:] = self._view[: end - self._size]
        self._next = end % self._size
