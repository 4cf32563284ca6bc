// Dragging, pinching and scrolling slide the painted map as one picture, which costs the same
// whatever is on it. It is painted anew when the hand rests.
const REST_MS = 140;
const CLICK_PIXELS = 4;

class Gestures {
  pointers = new Map();
  slide = new DOMMatrix();
  hasDragged = false;

  constructor(frame, map, onRest) {
    Object.assign(this, { frame, map, onRest, picture: frame.firstElementChild });
    // Not sooner, or the old picture would jump back.
    map.view.repainted.connect(() => (this.picture.style.transform = this.slide.toString()));
    // On the way down, so that Bokeh does not look for tooltips meanwhile.
    frame.addEventListener("pointerdown", (event) => this.press(event), true);
    addEventListener("pointermove", (event) => this.drag(event), true);
    for (const end of ["pointerup", "pointercancel"]) {
      addEventListener(end, (event) => this.pointers.delete(event.pointerId), true);
    }
    frame.addEventListener("wheel", (event) => this.scroll(event), { capture: true, passive: false });
    frame.addEventListener("dblclick", (event) => this.move(this.spot(event), this.spot(event), 2));
  }

  // Pixels from the middle, which is also the origin of the picture's transform.
  spot({ clientX, clientY }) {
    const { x, y, width, height } = this.frame.getBoundingClientRect();
    return { x: clientX - x - width / 2, y: clientY - y - height / 2 };
  }

  press(event) {
    if (event.button !== 0) return;
    this.hasDragged = this.pointers.size > 0;
    this.pointers.set(event.pointerId, this.spot(event));
  }

  drag(event) {
    const [from, to] = [this.pointers.get(event.pointerId), this.spot(event)];
    if (!from) return;
    event.stopPropagation();
    this.hasDragged ||= apart(from, to) > CLICK_PIXELS;
    if (!this.hasDragged) return;
    const other = [...this.pointers.values()].find((spot) => spot !== from);
    this.pointers.set(event.pointerId, to);
    this.move(from, to, other ? apart(to, other) / apart(from, other) : 1);
  }

  scroll(event) {
    event.preventDefault();
    event.stopPropagation();
    const pixels = event.deltaY * (event.deltaMode === event.DOM_DELTA_PIXEL ? 1 : 30);
    const doublings = Math.max(-1, Math.min(1, -pixels / (event.ctrlKey ? 60 : 240)));
    this.move(this.spot(event), this.spot(event), 2 ** doublings);
  }

  // Carry what is at `from` to `to`, and magnify around it.
  move(from, to, factor) {
    const scale = this.map.metresPerPixel / this.slide.a;
    const allowed = scale / withinZoom(scale / factor);
    const step = new DOMMatrix().translate(to.x, to.y).scale(allowed).translate(-from.x, -from.y);
    this.slide = step.multiply(this.slide);
    this.picture.style.transform = this.slide.toString();
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.rest(), REST_MS);
  }

  rest() {
    const { west, east, south, north } = this.map.box;
    const scale = this.map.metresPerPixel / this.slide.a;
    const { e: right, f: down } = this.slide;
    this.map.centre((west + east) / 2 - right * scale, (south + north) / 2 + down * scale, scale);
    this.slide = new DOMMatrix();
    this.onRest();
  }
}

function apart(a, b) {
  return Math.max(Math.hypot(a.x - b.x, a.y - b.y), 1);
}
