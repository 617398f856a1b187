"""leachtwin: a digital twin for leach-bed digesters. The public API is `twin.api`."""

__version__ = "0.1.0"
