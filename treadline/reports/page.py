"""One HTML file with its plots inside. Everything that is added is escaped, so text stays text."""

import base64
import html
import io
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from treadline.project import output_folder

matplotlib.rcParams.update(
    {
        "text.parse_math": False,
        "axes.grid": True,
        "grid.alpha": 0.3,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.fontsize": "small",
    }
)

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 62rem; margin: 2rem auto; padding: 0 1rem;
       color: #1c2430; background: #fff; overflow-wrap: anywhere }
h2 { margin-top: 2rem; font-size: 1.2rem }
img { max-width: 100% }
table { border-collapse: collapse }
th, td { padding: .25rem 1.5rem .25rem 0; border-bottom: 1px solid #d8dde4; text-align: left }
pre { background: #f3f5f8; padding: 1rem; overflow-x: auto }
"""


def new_figure(height: float = 3.0) -> Figure:
    return Figure(figsize=(10.0, height), layout="constrained")


class Page:
    def __init__(self, title: str) -> None:
        self._title = html.escape(title)
        self._parts: list[str] = []

    def heading(self, text: str) -> None:
        self._parts.append(f"<h2>{html.escape(text)}</h2>")

    def paragraph(self, text: str) -> None:
        self._parts.append(f"<p>{html.escape(text)}</p>")

    def code(self, text: str) -> None:
        self._parts.append(f"<pre>{html.escape(text)}</pre>")

    def bullets(self, items: Iterable[str]) -> None:
        self._parts.append(f"<ul>{_cells('li', items)}</ul>")

    def table(self, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
        body = "".join(f"<tr>{_cells('td', row)}</tr>" for row in rows)
        self._parts.append(f"<table><tr>{_cells('th', header)}</tr>{body}</table>")

    def figure(self, figure: Figure, description: str) -> None:
        image = io.BytesIO()
        figure.savefig(image, format="png", dpi=110, metadata={"Software": None})
        data = base64.b64encode(image.getvalue()).decode("ascii")
        self._parts.append(
            f'<p><img alt="{html.escape(description)}" src="data:image/png;base64,{data}"></p>'
        )

    def save(self, name: str) -> Path:
        """Write to the output folder, under a file name made safe from `name`."""
        stem = re.sub(r"[^\w-]+", "_", name)[:100]
        file = output_folder() / f"{stem}.html"
        file.write_text(
            '<!doctype html>\n<html lang="en"><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            f"<title>{self._title}</title><style>{_STYLE}</style>\n<h1>{self._title}</h1>\n"
            + "\n".join(self._parts)
            + "\n</html>\n",
            encoding="utf-8",
            errors="replace",
        )
        return file


def _cells(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)
