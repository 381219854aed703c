"""Viper's pointer types, for the type checker. The compiler knows them without an import."""

from typing import Any

ptr16 = Any
ptr32 = Any
