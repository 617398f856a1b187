"""Compiles with numba, into a cache that is safe from edits and from read-only installations.

numba does not notice when a function changes that another file calls, and by default it caches
beside the source. So the cache folder is named after all compiled sources, and is the user's own.
"""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])


def equation(function: Function) -> Function:
    """A plain function that compiled code can call. It must not allocate arrays."""
    return register_jitable(error_model="numpy", forceinline=True, _nrt=False)(function)


def compiled(function: Function) -> Function:
    """Compile on first use, and let other threads run during each call."""
    folder = cache_folder()
    usual_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or usual_folder)
    try:
        return numba.njit(cache=folder is not None, nogil=True, error_model="numpy")(function)
    finally:
        numba.config.CACHE_DIR = usual_folder


@cache
def cache_folder() -> Path | None:
    """The first place that can hold compiled code, or None if it must be compiled every time."""
    name = _fingerprint()
    for root in _cache_roots():
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            # Cached code is executed, so a folder that someone else has put there will not do.
            if hasattr(os, "getuid") and root.stat().st_uid != os.getuid():
                continue
            (root / name).mkdir(exist_ok=True)
        except OSError:
            continue
        if os.access(root / name, os.W_OK):
            return root / name
    return None


def _cache_roots() -> list[Path]:
    chosen = [os.environ.get(name) for name in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")]
    home = os.path.expanduser("~/.cache")  # noqa: PTH111 (Path.home raises where there is none)
    roots = [Path(root, "leachtwin") for root in (*chosen, home) if root]
    user = os.getuid() if hasattr(os, "getuid") else "user"
    temporary = Path(tempfile.tempdir or os.environ.get("TMPDIR", "/tmp"), f"leachtwin-{user}")
    return [root for root in (*roots, temporary) if root.is_absolute()]


def _fingerprint() -> str:
    """Changes with the sources, their place and age (which numba checks too), and the compiler."""
    digest = hashlib.sha256(f"{sys.version} {numba.__version__}".encode())
    for source in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(f"{source} {source.stat().st_mtime_ns}".encode())
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]
