// A Bokeh plot on the page, with each named data source as it first arrived.
class Plot {
  static async embed(item) {
    const [view] = await Bokeh.embed.embed_item(item);
    return new this(view);
  }

  constructor(view) {
    this.view = view;
    this.model = view.model;
    this.named = new Map();
    this.whole = new Map();
    for (const model of this.model.references()) {
      if (model.name) this.named.set(model.name, model);
      if (model.name && model.data) this.whole.set(model.name, columnsOf(model));
    }
  }

  show(name, columns) {
    this.named.get(name).data = columns;
  }

  // Leave in a source only the rows of the routes that pass a test.
  showRoutes(name, isShown) {
    const whole = this.whole.get(name);
    const rows = rowsOfRoutes(whole, isShown);
    this.show(name, rows.length === whole.route.length ? whole : pick(whole, rows));
  }

  onTap(name, act) {
    const source = this.named.get(name);
    source.selected.properties.indices.change.connect(() => {
      const [row] = source.selected.indices;
      if (row === undefined) return;
      const tapped = pick(columnsOf(source), [row]);
      source.selected.indices = [];
      act(Object.fromEntries(Object.entries(tapped).map(([column, [value]]) => [column, value])));
    });
  }
}

// A plot whose axes are metres, kept at one scale.
class MapPlot extends Plot {
  get size() {
    const { offsetWidth: width, offsetHeight: height } = this.view.el;
    return { width: Math.max(width, 1), height: Math.max(height, 1) };
  }

  get box() {
    const { x_range: x, y_range: y } = this.model;
    return { west: x.start, east: x.end, south: y.start, north: y.end };
  }

  get metresPerPixel() {
    return (this.box.east - this.box.west) / this.size.width;
  }

  centre(x, y, metresPerPixel) {
    const across = (this.size.width * metresPerPixel) / 2;
    const up = (this.size.height * metresPerPixel) / 2;
    this.model.x_range.setv({ start: x - across, end: x + across });
    this.model.y_range.setv({ start: y - up, end: y + up });
  }

  fit({ west, east, south, north }, padding = 0) {
    const { width, height } = this.size;
    const room = (pixels) => Math.max(pixels - 2 * padding, pixels / 2);
    const scale = Math.max((east - west) / room(width), (north - south) / room(height), 0.2);
    this.centre((west + east) / 2, (south + north) / 2, scale);
  }

  zoom(factor) {
    const { west, east, south, north } = this.box;
    this.centre((west + east) / 2, (south + north) / 2, withinZoom(this.metresPerPixel * factor));
  }
}

// In metres a pixel: from a doorstep to the globe.
function withinZoom(scale) {
  return Math.min(Math.max(scale, 0.05), 50000);
}

function columnsOf(source) {
  return source.data instanceof Map ? Object.fromEntries(source.data) : { ...source.data };
}

function rowsOfRoutes(columns, isShown) {
  return [...columns.route.keys()].filter((row) => isShown(columns.route[row]));
}

function pick(columns, rows) {
  const picked = Object.entries(columns).map(([name, all]) => [name, rows.map((row) => all[row])]);
  return Object.fromEntries(picked);
}

function boxAround(xs, ys) {
  const box = { west: Infinity, east: -Infinity, south: Infinity, north: -Infinity };
  xs.forEach((x, i) => {
    if (Number.isNaN(x)) return;
    [box.west, box.east] = [Math.min(box.west, x), Math.max(box.east, x)];
    [box.south, box.north] = [Math.min(box.south, ys[i]), Math.max(box.north, ys[i])];
  });
  return box.west <= box.east ? box : null;
}
