"""Running images × marks × attacks."""

from hadawm._evaluation.grid import evaluate

__all__ = ["evaluate"]
