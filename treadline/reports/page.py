"""One HTML file with its plots inside. Everything that is added is escaped, so text stays text."""

import base64
import gzip
import html
import io
import json
import re
from collections.abc import Iterable, Sequence
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING

from treadline.project import output_folder

if TYPE_CHECKING:
    from matplotlib.figure import Figure

HERE = Path(__file__).parent


class Page:
    def __init__(self, title: str) -> None:
        self._title = html.escape(title)
        self._parts: list[str] = []
        self._runs: list[object] = []

    def heading(self, text: str) -> None:
        self._parts.append(f"<h2>{html.escape(text)}</h2>")

    def paragraph(self, text: str) -> None:
        self._parts.append(f"<p>{html.escape(text)}</p>")

    def code(self, text: str) -> None:
        self._parts.append(f"<pre>{html.escape(text)}</pre>")

    def bullets(self, items: Iterable[str]) -> None:
        self._parts.append(bullets_html(items))

    def table(self, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
        self._parts.append(table_html(header, rows))

    def side_by_side(self, *escaped_html: str) -> None:
        parts = "".join(f"<div>{one}</div>" for one in escaped_html)
        self._parts.append(f'<section class="answer">{parts}</section>')

    def playback(self, escaped_html: str, run: object) -> None:
        """`run` is what player.js needs to bring that HTML to life."""
        self._parts.append(escaped_html)
        self._runs.append(run)

    def figure(self, figure: "Figure", description: str) -> None:
        image = io.BytesIO()
        figure.savefig(image, format="png", dpi=110, metadata={"Software": None})
        data = base64.b64encode(image.getvalue()).decode("ascii")
        self._parts.append(
            f'<img alt="{html.escape(description)}" src="data:image/png;base64,{data}">'
        )

    def save(self, name: str) -> Path:
        """Write to the output folder, under a file name made safe from `name`."""
        stem = re.sub(r"[^\w-]+", "_", name)[:100]
        return self.write(output_folder() / f"{stem}.html")

    def write(self, file: Path) -> Path:
        style = _read(HERE, "page.css")
        file.write_text(
            '<!doctype html>\n<html lang="en"><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            '<link rel="icon" href="data:,">'
            f"<title>{self._title}</title><style>{style}</style>\n<h1>{self._title}</h1>\n"
            + "\n".join(self._parts)
            + (self._scripts() if self._runs else "")
            + "\n</html>\n",
            encoding="utf-8",
            errors="replace",
        )
        return file

    def _scripts(self) -> str:
        """Bokeh and the data are compressed, which makes the page a third of the size."""
        folder = metadata.distribution("bokeh").locate_file("bokeh/server/static/js")
        bokeh = _read(Path(str(folder)), "bokeh.min.js", "bokeh-api.min.js")
        scripts = []
        for name, text in ("bokeh", bokeh), ("runs", json.dumps(self._runs, separators=(",", ":"))):
            packed = base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode("ascii")
            scripts.append(f'<script id="{name}" type="application/gzip">{packed}</script>')
        player = _read(HERE, "plots.js", "player.js")
        no_scripts = (
            "<noscript>The replay needs JavaScript. Open this file in a browser.</noscript>"
        )
        return "\n".join(["", no_scripts, *scripts, f"<script>{player}</script>"])


def _read(folder: Path, *names: str) -> str:
    return "\n".join((folder / name).read_text(encoding="utf-8") for name in names)


def bullets_html(items: Iterable[str], tag: str = "ul") -> str:
    return f"<{tag}>{_cells('li', items)}</{tag}>"


def table_html(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    body = "".join(f"<tr>{_cells('td', row)}</tr>" for row in rows)
    return f'<div class="table"><table><tr>{_cells("th", header)}</tr>{body}</table></div>'


def _cells(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)
