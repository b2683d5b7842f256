"""Writes the generated files that paths.files.profile_file reads, each in one step."""

import json
import pathlib
from dataclasses import asdict, replace

import numpy as np

from control.errors import InputError
from control.profile import Reference, WheelProfile
from control.script import Step
from paths.files.checksum import FORMAT_VERSION, SIGNATURE, checksum_of, part_file
from paths.files.profile_file import CSV_HEADER, DECIMALS, ProfileFile, file_name
from paths.files.text_file import read_text
from treadline.files import write_atomically

DEPLOY_LIMIT = 250_000  # bytes in one file
_PART_SIZE = DEPLOY_LIMIT - 1_000  # leaves room for the two lines at the top


def rounded(profile: WheelProfile) -> WheelProfile:
    """The profile as it will be read back."""
    markers = tuple(
        replace(m, start=round(m.start, DECIMALS), end=m.end and round(m.end, DECIMALS))
        for m in profile.markers
    )
    rows = np.round(profile.rows, DECIMALS) + 0.0  # so that there is no "-0.0"
    return replace(profile, rows=rows, markers=markers)


def to_csv(profile: WheelProfile) -> str:
    row = ",".join([f"%.{DECIMALS}f"] * (1 + len(Reference._fields)))
    rows = np.column_stack((profile.times, rounded(profile).rows)).tolist()
    return "\n".join([CSV_HEADER, *(row % tuple(values) for values in rows), ""])


def write_profile_file(folder: pathlib.Path, stored: ProfileFile) -> None:
    content = stored.content
    header: dict[str, object] = {
        "name": stored.name,
        "origin": asdict(stored.origin) if stored.origin else None,
    }
    if isinstance(content, Step):
        header["script"], rows = asdict(content), ""
    else:
        header["markers"] = [asdict(marker) for marker in rounded(content).markers]
        extras = {"tolerance": content.tolerance, "slide": content.slide}
        extras |= {"planner": stored.planner, "notices": stored.notices}  # type: ignore[dict-item]
        header |= {key: value for key, value in extras.items() if value}
        rows = "\n" + to_csv(content)
    _write_parts(folder / file_name(stored.name), f"{json.dumps(header, indent=1)}\n{rows}")


def remove_profile_file(file: pathlib.Path) -> None:
    file.unlink()
    _remove_parts(file, keep=[])


def _write_parts(file: pathlib.Path, text: str) -> None:
    """`text` is ASCII, in lines far shorter than a file."""
    checksum, parts = checksum_of(text), _split(text)
    title = f"{SIGNATURE}{FORMAT_VERSION}. Do not edit: run `treadline generate`.\n"
    files = [file, *(part_file(file, checksum, n) for n in range(2, len(parts) + 1))]
    for target, part in reversed(list(zip(files, parts, strict=True))):
        content = f"{title}# sha256 {checksum} parts {len(parts)}\n{part}"
        write_atomically(target, content.encode("ascii"))
    _remove_parts(file, keep=files)


def _is_ours(file: pathlib.Path) -> bool:
    try:
        return read_text(file).startswith(SIGNATURE)
    except InputError:
        return False


def _split(text: str) -> list[str]:
    parts, start, size, place = [], 0, 0, 0
    for line in text.splitlines(keepends=True):
        on_disk = len(line) + 1  # git may make each line end two bytes
        if size + on_disk > _PART_SIZE:
            parts.append(text[start:place])
            start, size = place, 0
        size += on_disk
        place += len(line)
    return [*parts, text[start:]]


def _remove_parts(file: pathlib.Path, keep: list[pathlib.Path]) -> None:
    for part in file.parent.glob(f"{file.stem}.????????.part*"):
        if part not in keep and _is_ours(part):
            part.unlink()
