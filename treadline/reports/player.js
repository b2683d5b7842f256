// Plays the runs of a report. It fills and moves what plots.js draws.
"use strict";

const SHORTEST_SPAN = 0.5; // seconds
const CAMERA_TRAIL = 1.0; // seconds for which a vision pose stays on the field

async function unpack(id) {
  const bytes = Uint8Array.from(atob(document.getElementById(id).text), (c) => c.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).text();
}

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const source = (plot, name) => plot.document.get_model_by_name(name);
const points = (pairs) => ({ x: pairs.map((pair) => pair[0]), y: pairs.map((pair) => pair[1]) });

class FieldView {
  constructor(plot, run) {
    this.plot = plot;
    this.run = run;
    this.best = run.poses.at(-1).prefix; // the true pose, where there is one
    source(plot, "run").data = run.series;
    for (const size of [plot.properties.inner_width, plot.properties.inner_height]) {
      size.change.connect(() => this.look(this.box));
    }
    this.zoom("run");
  }

  place(row, prefix = this.best) {
    return ["x", "y", "heading"].map((part) => this.run.series[prefix + part][row]);
  }

  // Shows at least [left, right, bottom, top], with a metre as long each way.
  look(box) {
    const [left, right, bottom, top] = (this.box = box);
    const { inner_width: width, inner_height: height, x_range, y_range } = this.plot;
    const half = Math.max((right - left) / width, (top - bottom) / height) / 2;
    const x = (left + right) / 2, y = (bottom + top) / 2;
    x_range.setv({ start: x - half * width, end: x + half * width });
    y_range.setv({ start: y - half * height, end: y + half * height });
  }

  zoom(how) {
    const { series, poses, field: { size: fieldSize }, bumpers } = this.run;
    if (how === "all" && fieldSize) {
      this.look([-0.3, fieldSize[0] + 0.3, -0.3, fieldSize[1] + 0.3]);
    } else if (how === "all" || how === "run") {
      const margin = Math.max(...bumpers);
      this.look(["x", "y"].flatMap((axis) => {
        const values = poses.flatMap((pose) => series[pose.prefix + axis].filter(Number.isFinite));
        return [Math.min(...values) - margin, Math.max(...values) + margin];
      }));
    } else {
      const [x, y] = this.place(this.row);
      const { x_range, y_range } = this.plot;
      const [dx, dy] = [x_range, y_range].map((range) => ((range.end - range.start) * how) / 2);
      this.look([x - dx, x + dx, y - dy, y + dy]);
    }
  }

  // A robot that drives out of the view takes the view along.
  keepInSight() {
    const [x, y] = this.place(this.row);
    const { x_range, y_range } = this.plot;
    if (x < x_range.start || x > x_range.end || y < y_range.start || y > y_range.end) this.zoom(1);
  }

  show(row, time, markerRows) {
    this.row = row;
    const [a, b] = this.run.bumpers.map((size) => size / 2);
    const [ahead, left] = this.run.bumperOffset;
    const outline = [[a, 0], [a, b], [-a, b], [-a, -b], [a, -b], [a, 0], [a / 2, b / 2], [a / 2, -b / 2]];
    for (const { label, prefix } of this.run.poses) {
      const [x, y, heading] = this.place(row, prefix);
      const cos = Math.cos(heading), sin = Math.sin(heading);
      const corners = outline
        .map(([u, v]) => [u + ahead, v + left])
        .map(([u, v]) => [x + u * cos - v * sin, y + u * sin + v * cos]);
      source(this.plot, label).data = points(Number.isFinite(x) ? corners : []);
    }
    const seen = this.run.sightings.filter(([t]) => t <= time && t > time - CAMERA_TRAIL);
    for (const [name, used] of [["used", 1], ["left out", 0]]) {
      source(this.plot, name).data = points(seen.filter((s) => s[3] === used).map((s) => s.slice(1)));
    }
    const fired = markerRows.filter((marker) => marker <= row);
    source(this.plot, "markers").data = points(fired.map((marker) => this.place(marker)));
    this.keepInSight();
  }
}

class Player {
  constructor(section, run, field, plots) {
    this.find = (selector) => section.querySelector(selector);
    this.all = (selector) => [...section.querySelectorAll(selector)];
    Object.assign(this, { run, field, plots, playing: false, time: 0 });
    this.seconds = Math.max(run.series.time.at(-1), SHORTEST_SPAN);
    this.markerRows = run.markers.map((time) => this.rowAt(time));
    this.bars = this.all(".bar").map((bar) => {
      const [from, until] = ["--a", "--b"].map((name) => Number(bar.style.getPropertyValue(name)));
      return { bar, from, until, lane: bar.closest(".lane") };
    });
    this.find(".scrub").max = this.seconds;
    this.listen();
    this.showSpan(0, this.seconds);
    this.seek(0);
  }

  listen() {
    const charts = this.find(".charts");
    const point = (event) => {
      const box = charts.getBoundingClientRect();
      const share = (event.clientX - box.left - PLOT_LEFT) / (box.width - PLOT_LEFT - PLOT_RIGHT);
      this.seek(this.from + clamp(share, 0, 1) * this.span);
    };
    charts.onclick = point;
    charts.onpointermove = (event) => event.buttons && point(event);
    charts.onwheel = (event) => {
      if (!event.ctrlKey) return;
      event.preventDefault();
      point(event);
      this.zoomTime(event.deltaY > 0 ? 1.25 : 0.8);
    };
    this.find(".play").onclick = () => this.play(!this.playing);
    this.find(".scrub").oninput = (event) => this.seek(Number(event.target.value));
    for (const button of this.all("[data-time]")) {
      button.onclick = () => this.zoomTime(Number(button.dataset.time));
    }
    for (const button of this.all("[data-field]")) {
      button.onclick = () => this.field.zoom(button.dataset.field);
    }
  }

  rowAt(time) {
    return Math.max(this.run.series.time.findLastIndex((t) => t <= time + 0.005), 0);
  }

  play(playing) {
    this.playing = playing;
    this.find(".play").textContent = playing ? "Pause" : "Play";
    cancelAnimationFrame(this.frame);
    if (!playing) return;
    if (this.time >= this.seconds) this.seek(0);
    const step = (before) => (now) => {
      this.seek(this.time + ((now - (before ?? now)) / 1000) * this.find(".speed").value);
      if (this.time < this.seconds) this.frame = requestAnimationFrame(step(now));
      else this.play(false);
    };
    this.frame = requestAnimationFrame(step());
  }

  zoomTime(factor) {
    const span = clamp(this.span * factor, SHORTEST_SPAN, this.seconds);
    this.showSpan(this.time - ((this.time - this.from) * span) / this.span, span);
  }

  showSpan(from, span) {
    this.from = clamp(from, 0, this.seconds - span);
    this.span = span;
    this.find(".charts").style.setProperty("--from", this.from);
    this.find(".charts").style.setProperty("--span", span);
    for (const plot of this.plots) plot.x_range.setv({ start: this.from, end: this.from + span });
    for (const { bar, until } of this.bars) bar.hidden = until < this.from;
  }

  seek(wanted) {
    const time = (this.time = clamp(wanted, 0, this.seconds)), row = this.rowAt(time);
    if (time < this.from || time > this.from + this.span) this.showSpan(time - this.span / 10, this.span);
    this.find(".cursor").style.setProperty("--time", time);
    this.find(".scrub").value = time;
    this.find(".clock").textContent = `${time.toFixed(2)} s`;
    for (const output of this.all("[data-column]")) {
      const value = this.run.series[output.dataset.column][row];
      output.textContent = Number.isFinite(value) ? value.toFixed(2) : "–";
    }
    const near = this.span / 150; // so that a finger can land on an instant
    const now = this.bars.filter(({ from, until }) => from - near <= time && time <= until + near);
    for (const lane of this.all(".lane")) {
      const texts = now.filter((one) => one.lane === lane).map((one) => one.bar.textContent);
      lane.querySelector(".now").textContent = [...new Set(texts)].join(" · ");
    }
    this.field.show(row, time, this.markerRows);
  }
}

async function start() {
  const library = document.createElement("script");
  library.text = await unpack("bokeh");
  document.head.append(library);
  const runs = JSON.parse(await unpack("runs"));
  for (const [index, section] of document.querySelectorAll(".playback").entries()) {
    const run = runs[index], plots = [];
    for (const name in run.series) run.series[name] = run.series[name].map((value) => value ?? NaN);
    const field = new FieldView(await shown(fieldPlot(run), section.querySelector(".field")), run);
    for (const [number, element] of section.querySelectorAll(".plot").entries()) {
      plots.push(await shown(timePlot(run.plots[number], run.series), element));
    }
    section.player = new Player(section, run, field, plots);
  }
}

start().catch((error) => {
  document.querySelector(".playback").before(`The replay needs a browser from 2023 or later (${error}).`);
  throw error;
});
