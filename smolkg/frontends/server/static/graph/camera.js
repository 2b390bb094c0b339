// Which part of the drawing is in view. Dragging the background pans, and the wheel zooms.

const [LEAST_SCALE, MOST_SCALE, MARGIN] = [0.15, 3, 40];

/** Call `move` with how far the pointer has gone since it went down, until it goes up. */
export function dragging(down, move) {
  const drag = new AbortController();
  let hasMoved = false;
  const onMove = ({ clientX, clientY }) => {
    hasMoved ||= Math.hypot(clientX - down.clientX, clientY - down.clientY) > 4;
    if (hasMoved) move(clientX - down.clientX, clientY - down.clientY);
  };
  addEventListener("pointermove", onMove, { signal: drag.signal });
  for (const name of ["pointerup", "pointercancel"])
    addEventListener(name, () => drag.abort(), { signal: drag.signal });
}

export class Camera {
  #canvas;
  #x = 0;
  #y = 0;
  scale = 1;

  constructor(canvas) {
    this.#canvas = canvas;
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(Math.exp(-event.deltaY / 500));
    });
    canvas.addEventListener("pointerdown", (down) => {
      const [x, y] = [this.#x, this.#y];
      if (!down.target.closest(".node"))
        dragging(down, (across, downward) =>
          this.#look(x - across / this.scale, y - downward / this.scale, this.scale),
        );
    });
  }

  /** For the drawing, at its natural size. */
  get room() {
    return { width: this.#canvas.clientWidth - MARGIN, height: this.#canvas.clientHeight - 2 * MARGIN };
  }

  zoom(factor) {
    this.#look(this.#x, this.#y, this.scale * factor);
  }

  fit(nodes) {
    if (!nodes.length) return;
    const ends = (middle, size) => [
      Math.min(...nodes.map((node) => node[middle] - node[size] / 2)),
      Math.max(...nodes.map((node) => node[middle] + node[size] / 2)),
    ];
    const [[left, right], [top, bottom]] = [ends("x", "width"), ends("y", "height")];
    this.#look(
      (left + right) / 2,
      (top + bottom) / 2,
      Math.min(1, this.room.width / (right - left), this.room.height / (bottom - top)),
    );
  }

  /** Pan to a node, unless it is in view. */
  reveal({ x, y }) {
    const { width, height } = this.#canvas.viewBox.baseVal;
    if (Math.abs(x - this.#x) > width / 2 || Math.abs(y - this.#y) > height / 2) this.#look(x, y, this.scale);
  }

  #look(x, y, scale) {
    [this.#x, this.#y, this.scale] = [x, y, Math.max(LEAST_SCALE, Math.min(MOST_SCALE, scale))];
    const [width, height] = [this.#canvas.clientWidth / this.scale, this.#canvas.clientHeight / this.scale];
    this.#canvas.setAttribute("viewBox", `${x - width / 2} ${y - height / 2} ${width} ${height}`);
  }
}
