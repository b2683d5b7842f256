"""Names the slip that broke a TOML file."""

import re

from control.errors import shown

SLIPS = (
    (r"=\s*-?\d+,\d+\s*(#|$)", "Write decimals with a point, not a comma."),
    (r"=\s*(?i:true|false)", "Write true and false in small letters, and each key once."),
    (r"[\u201c\u201d\u2018\u2019]", 'Use plain quotes ("), not curly ones.'),
    (r"[\u00a0\u2212\u2013]", "Retype it: it has a word processor's space or minus sign."),
    (r"=\s*-?\.\d", "Put a 0 before the point."),
    (
        r"^\s*\[\s*(waypoints|zones|markers|obstacles|ramps)\s*\]",
        "Use double brackets, as in [[waypoints]].",
    ),
    (r"=\s*[^\W\d]", "Put quotes around text."),
)


def describe_toml_error(text: str, error: Exception) -> str:
    cause, _, place = str(error).rpartition(" (at ")
    lines = text.rstrip().split("\n")
    found = re.match(r"line (\d+)", place)
    number = min(int(found[1]), len(lines)) if found else len(lines)
    line = lines[number - 1]
    fixes = (fix for slip, fix in SLIPS if re.search(slip, line[:200]))
    fix = next(fixes, "Write each key once, as in x = 1.5, on a line of its own.")
    return f"line {number}: {shown(line.strip())} is not valid TOML ({cause[:100]}). {fix}"
