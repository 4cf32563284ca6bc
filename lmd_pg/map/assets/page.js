// Ties the lists, the map and the timeline together. Users' text is only ever set as textContent.
const MARGIN = 58;
const SCALE_PIXELS = 130;
const STREET_LEVEL = 0.7; // metres a pixel

const byId = (id) => document.getElementById(id);

function element(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

class Page {
  route = null;
  stop = null;

  constructor(map, timeline) {
    this.map = map;
    this.timeline = timeline;
    this.opening = map.box;
  }

  choose(route) {
    [this.route, this.stop] = [route, null];
    const { map, timeline } = this;
    for (const name of ["routes", "stops"]) map.showRoute(name, route);
    const unserved = map.whole.get("unserved");
    map.show("unserved", route === null ? unserved : pick(unserved, []));
    if (timeline) {
      for (const name of timeline.whole.keys()) timeline.showRoute(name, route);
      const last = timeline.whole.get("shifts").route.length - 1;
      timeline.model.y_range.setv({ start: (route ?? last) + 0.5, end: (route ?? 0) - 0.5 });
      for (const name of byId("names").children) {
        name.hidden = route !== null && Number(name.dataset.route) !== route;
      }
    }
    byId("overview").hidden = route !== null;
    byId("one-route").hidden = route === null;
    if (route !== null) this.listStops();
    this.fit();
  }

  listStops() {
    const summary = byId("routes").children[this.route].cloneNode(true);
    byId("chosen").style.cssText = summary.style.cssText;
    byId("chosen").replaceChildren(...summary.children);
    const stops = this.map.whole.get("stops");
    const lines = rowsOfRoute(stops, this.route).map((row) => {
      const line = element("button", "");
      line.dataset.stop = row;
      line.classList.toggle("is-late", Boolean(stops.is_late[row]));
      line.style.setProperty("--colour", stops.colour[row]);
      line.append(element("i", stops.number[row] || "D"), element("b", stops.title[row]));
      line.append(element("time", stops.clock[row]), element("small", stops.remarks[row]));
      return line;
    });
    byId("stops").replaceChildren(...lines);
    document.querySelector("aside").scrollTop = 0;
  }

  fit() {
    let box = this.opening;
    if (this.route !== null) {
      const { xs, ys } = this.map.whole.get("routes");
      const { x, y } = columnsOf(this.map.named.get("stops"));
      box = boxAround([...xs[this.route], ...x], [...ys[this.route], ...y]) ?? box;
    }
    this.map.fit(box, MARGIN);
    this.relabel();
  }

  goTo(source, row) {
    const { x, y } = this.map.whole.get(source);
    if (Number.isNaN(x[row])) return;
    this.stop = source === "stops" ? row : null;
    this.map.centre(x[row], y[row], Math.min(this.map.metresPerPixel, STREET_LEVEL));
    this.relabel();
  }

  relabel() {
    relabel(this.map, this.route, this.stop);
    const most = SCALE_PIXELS * this.map.metresPerPixel;
    const decade = 10 ** Math.floor(Math.log10(most));
    const metres = decade * [5, 2, 1].find((step) => step * decade <= most);
    byId("scale").style.width = `${metres / this.map.metresPerPixel}px`;
    byId("scale").textContent = metres < 1000 ? `${metres} m` : `${metres / 1000} km`;
  }

  zoom(factor) {
    this.map.zoom(factor);
    this.relabel();
  }

  press({ id, dataset }) {
    if (dataset.route) this.choose(Number(dataset.route));
    else if (dataset.stop) this.goTo("stops", Number(dataset.stop));
    else if (dataset.unserved) this.goTo("unserved", Number(dataset.unserved));
    else if (id === "back") this.choose(null);
    else if (id === "fit") this.fit();
    else if (id === "zoom-in") this.zoom(1 / 2);
    else if (id === "zoom-out") this.zoom(2);
  }

  listen() {
    document.addEventListener("click", ({ target }) => {
      if (target.closest("button")) this.press(target.closest("button"));
    });
    document.addEventListener("keydown", ({ key }) => key === "Escape" && this.choose(null));
    const gestures = new Gestures(byId("frame"), this.map, () => this.relabel());
    this.map.onTap("stops", (route) => {
      if (!gestures.hasDragged && route !== this.route) this.choose(route);
    });
    this.timeline?.onTap("shifts", (route) => this.choose(route));
    new ResizeObserver(() => this.zoom(1)).observe(byId("map"));
  }
}

async function start() {
  const plots = JSON.parse(byId("plots").textContent);
  const [map, timeline] = await Promise.all([
    MapPlot.embed(plots.map),
    ...[plots.rows, plots.axis].filter(Boolean).map((item) => Plot.embed(item)),
  ]);
  window.page = new Page(map, timeline);
  page.fit();
  page.listen();
  document.body.dataset.ready = "true";
}

start();
