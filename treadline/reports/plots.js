// Draws the field and the plots against time with BokehJS, for player.js to move.
"use strict";

const PLOT_LEFT = 44, PLOT_RIGHT = 8; // pixels beside each plot, as in page.css
const PLOT_HEIGHT = 140;

const column = (field) => ({ field });
const unitRange = () => new Bokeh.Range1d({ start: 0, end: 1 });
const table = (data, name = null) => new Bokeh.ColumnDataSource({ data, name });
const emptyTable = (name, columns) => table(Object.fromEntries(columns.map((one) => [one, []])), name);

async function shown(plot, element) {
  await Bokeh.Plotting.show(plot, element);
  return plot;
}

function timePlot(curves, series) {
  const plot = Bokeh.Plotting.figure({
    height: PLOT_HEIGHT,
    sizing_mode: "stretch_width",
    x_range: unitRange(),
    y_range: new Bokeh.DataRange1d({ min_interval: 1 }),
    tools: [],
    toolbar_location: null,
    min_border_left: PLOT_LEFT,
    min_border_right: PLOT_RIGHT,
  });
  const source = table(series);
  for (const { column: name, colour, dashed } of curves) {
    const style = { line_color: colour, line_dash: dashed ? "dashed" : "solid", line_width: 1.3 };
    plot.line(column("time"), column(name), { source, ...style });
  }
  return plot;
}

function fieldPlot({ field, poses }) {
  const zoom = new Bokeh.WheelZoomTool({ modifiers: { ctrl: true }, zoom_on_axis: false, maintain_focus: false });
  const plot = Bokeh.Plotting.figure({
    sizing_mode: "stretch_both",
    x_range: unitRange(),
    y_range: unitRange(),
    tools: [new Bokeh.PanTool(), zoom],
    toolbar_location: null,
    min_border_left: 34,
  });
  plot.toolbar.active_scroll = zoom;
  if (field.size) drawFloor(plot, field);
  for (const { xs, ys, ...style } of field.lines) {
    plot.multi_line(column("xs"), column("ys"), { source: table({ xs, ys }), ...style });
  }
  if (field.size) drawLabels(plot, field);
  const run = emptyTable("run", poses.flatMap(({ prefix }) => [`${prefix}x`, `${prefix}y`]));
  for (const { prefix, colour } of poses) {
    const style = { line_color: colour, line_alpha: 0.6, line_width: 1.2 };
    plot.line(column(`${prefix}x`), column(`${prefix}y`), { source: run, ...style });
  }
  for (const { label, colour } of poses) {
    const style = { color: colour, fill_alpha: 0.15, line_width: 2 };
    plot.patch(column("x"), column("y"), { source: emptyTable(label, ["x", "y"]), ...style });
  }
  for (const { name, ...style } of field.dots) {
    plot.scatter(column("x"), column("y"), { source: emptyTable(name, ["x", "y"]), ...style });
  }
  return plot;
}

function drawFloor(plot, { size: [w, h], carpet, picture, layers }) {
  const outline = { source: table({ x: [0, w, w, 0], y: [0, 0, h, h] }) };
  plot.patch(column("x"), column("y"), { ...outline, ...carpet });
  if (picture) {
    const source = table({ url: [picture.url] });
    const [x, y, right, top] = picture.box;
    plot.image_url({ url: column("url"), x, y, w: right - x, h: top - y, anchor: "bottom_left", source });
  }
  for (const { shapes, ...style } of layers) {
    const colours = { fill_color: column("colour"), line_color: column("colour") };
    const drawn = plot.patches(column("xs"), column("ys"), { source: table(shapes), ...colours, ...style });
    plot.add_tools(new Bokeh.HoverTool({ renderers: [drawn], tooltips: "@name" }));
  }
}

function drawLabels(plot, { carpet, labels }) {
  plot.text(column("x"), column("y"), column("text"), {
    source: table(labels),
    text_align: "center",
    text_baseline: "middle",
    text_font_size: "11px",
    text_color: carpet.line_color,
    background_fill_color: "white",
    background_fill_alpha: 0.7,
  });
}
