"""maturin's build backend, with a platform tag that says which C library the wheel needs.

Under pip, maturin skips its audit and writes the tag `linux`, whatever pyproject.toml says. A bare
`--compatibility` turns the audit on: it reads the binary's symbols and writes the oldest
`manylinux` or `musllinux` tag that is true. On other systems the option has no effect.
"""

from __future__ import annotations

from collections.abc import Mapping

import maturin

build_editable = maturin.build_editable
build_sdist = maturin.build_sdist
get_requires_for_build_editable = maturin.get_requires_for_build_editable
get_requires_for_build_sdist = maturin.get_requires_for_build_sdist
get_requires_for_build_wheel = maturin.get_requires_for_build_wheel
prepare_metadata_for_build_editable = maturin.prepare_metadata_for_build_editable
prepare_metadata_for_build_wheel = maturin.prepare_metadata_for_build_wheel


def build_wheel(
    wheel_directory: str,
    config_settings: Mapping[str, object] | None = None,
    metadata_directory: str | None = None,
) -> str:
    """Builds the wheel, and returns its file name. The user's own arguments to maturin are kept."""
    arguments = [*maturin.get_maturin_pep517_args(config_settings), "--compatibility"]
    settings = {"maturin.build-args": arguments}
    return str(maturin.build_wheel(wheel_directory, settings, metadata_directory))
