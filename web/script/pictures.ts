// Turns what is on the stage into a picture that needs nothing else: no style sheet, no font file.

const SVG = "http://www.w3.org/2000/svg";
const PAINT = ["fill", "stroke"];
const STYLES = [
  "stroke-width",
  "stroke-dasharray",
  "stroke-opacity",
  "stroke-linecap",
  "stroke-linejoin",
  "vector-effect",
  "opacity",
];
const TEXT_STYLES = ["font-family", "font-size", "font-weight", "text-anchor", "dominant-baseline"];
/** Controls are no part of the picture. */
const LEFT_OUT = ".bar, .camera, .minimap, .selection, .settings, .unseen, tfoot";
const PNG_SCALE = 2;

function create(name: string, attributes: Record<string, string | number>): Element {
  const element = document.createElementNS(SVG, name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, String(value));
  return element;
}

const pixel = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
const colours = new Map<string, string>([["none", "none"]]);

/** Slide programs know only the oldest ways of writing a colour. */
function plainColour(colour: string): string {
  if (pixel && !colours.has(colour)) {
    pixel.clearRect(0, 0, 1, 1);
    pixel.fillStyle = colour;
    pixel.fillRect(0, 0, 1, 1);
    const [red, green, blue, alpha] = pixel.getImageData(0, 0, 1, 1).data;
    colours.set(colour, alpha === 0 ? "none" : `rgb(${red},${green},${blue})`);
  }
  return colours.get(colour) ?? colour;
}

function styled(original: Element): Element {
  const [copy, style] = [original.cloneNode(false) as Element, getComputedStyle(original)];
  for (const name of ["class", "data-key", "role"]) copy.removeAttribute(name);
  if (!["g", "svg"].includes(original.tagName)) {
    for (const name of PAINT) copy.setAttribute(name, plainColour(style.getPropertyValue(name)));
    for (const name of original instanceof SVGTextContentElement ? [...STYLES, ...TEXT_STYLES] : STYLES) {
      copy.setAttribute(name, style.getPropertyValue(name));
    }
  }
  for (const child of original.childNodes)
    copy.append(child instanceof Element ? styled(child) : child.cloneNode());
  return copy;
}

/** A text node as one SVG text for each of its lines. */
function lines(node: Text, style: CSSStyleDeclaration): Element[] {
  const [range, found] = [document.createRange(), [] as { box: DOMRect; text: string }[]];
  let offset = 0;
  for (const character of node.data) {
    range.setStart(node, offset);
    offset += character.length;
    range.setEnd(node, offset);
    const [box, last] = [range.getBoundingClientRect(), found.at(-1)];
    if (box.width === 0) continue;
    if (last && Math.abs(last.box.y - box.y) < 2) last.text += character;
    else found.push({ box, text: character });
  }
  const font = Object.fromEntries(
    TEXT_STYLES.slice(0, 3).map((name) => [name, style.getPropertyValue(name)]),
  );
  return found.map(({ box, text }) => {
    const place = { x: box.x, y: box.y + box.height / 2, "dominant-baseline": "central" };
    return Object.assign(create("text", { ...place, ...font, fill: plainColour(style.color) }), {
      textContent: text,
    });
  });
}

/** Draws an element in the page's own coordinates, cut to its box if it scrolls. */
function drawn(element: Element): Element {
  const [{ x, y, width, height }, style] = [element.getBoundingClientRect(), getComputedStyle(element)];
  if (element instanceof SVGSVGElement) {
    const copy = styled(element);
    for (const [name, value] of Object.entries({ x, y, width, height }))
      copy.setAttribute(name, String(value));
    return copy;
  }
  const cut = style.overflowY !== "visible";
  const group = cut
    ? create("svg", { x, y, width, height, viewBox: `${x} ${y} ${width} ${height}` })
    : create("g", {});
  const fill = plainColour(style.backgroundColor);
  if (fill !== "none")
    group.append(create("rect", { x, y, width, height, fill, rx: Number.parseFloat(style.borderRadius) }));
  for (const child of element.childNodes) {
    if (child instanceof Text) group.append(...lines(child, style));
    else if (child instanceof Element && !child.matches(LEFT_OUT) && child.checkVisibility())
      group.append(drawn(child));
  }
  return group;
}

async function fontFace(family: string, file: string): Promise<string> {
  const bytes = new Uint8Array(await (await fetch(`fonts/${file}.woff2`)).arrayBuffer());
  const data = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return `@font-face{font-family:"${family}";font-weight:100 900;src:url(data:font/woff2;base64,${data})}`;
}

async function fontStyle(): Promise<string> {
  const faces = await Promise.all([fontFace("Inter", "inter"), fontFace("JetBrains Mono", "jetbrains-mono")]);
  return `${faces.join("")}text{white-space:pre;font-variant-ligatures:none}`;
}

/** The stage as it is now, as SVG without its fonts. */
export function capture(): string {
  const stage = document.querySelector(".stages") as Element;
  const { x, y: top, width, bottom } = stage.getBoundingClientRect();
  const y = stage.querySelector(".panels")?.getBoundingClientRect().top ?? top;
  const picture = create("svg", { width, height: bottom - y, viewBox: `${x} ${y} ${width} ${bottom - y}` });
  picture.append(drawn(stage));
  // XML cannot hold control characters, which a quoted atom can.
  return new XMLSerializer().serializeToString(picture).replace(/[^\t\n\P{Cc}]/gu, "\uFFFD");
}

export async function asSvg(): Promise<Blob> {
  const picture = capture();
  const style = `<style>${await fontStyle()}</style>`;
  return new Blob([picture.replace(">", `>${style}`)], { type: "image/svg+xml" });
}

export async function asPng(): Promise<Blob> {
  const image = new Image();
  image.src = URL.createObjectURL(await asSvg());
  await image.decode();
  const canvas = new OffscreenCanvas(image.width * PNG_SCALE, image.height * PNG_SCALE);
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return canvas.convertToBlob();
}

/** One page of HTML with a picture to each screen, or to each sheet when printed. It has no script. */
export async function asSlides(pictures: string[]): Promise<Blob> {
  const paper = plainColour(getComputedStyle(document.querySelector(".stages") as Element).backgroundColor);
  const style = `${await fontStyle()}@page{size:landscape;margin:0}html{scroll-snap-type:y mandatory}
    body{margin:0;background:${paper}}body>svg{display:block;width:100%;height:100vh;scroll-snap-align:start;break-inside:avoid}`;
  const head = `<!doctype html><meta charset="utf-8"><title>Daigo</title><style>${style}</style>`;
  return new Blob([head, ...pictures], { type: "text/html" });
}
