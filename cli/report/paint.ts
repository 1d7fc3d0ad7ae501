import { crc32, deflateSync } from "node:zlib";
import type { Plot } from "../../src/tasks/plot.js";
import { HEAT_COLOURS, type PaintedPlot } from "./chart.js";

/** The colour scale spans this factor, so that Hubbard bands show beside quasiparticles. */
const CONTRAST = 300;
const LEVELS = 256;

function chunk(type: string, data: Uint8Array): Buffer {
  const body = Buffer.concat([Buffer.from(type), data]);
  const framed = Buffer.alloc(body.length + 8);
  framed.writeUInt32BE(data.length);
  framed.set(body, 4);
  framed.writeUInt32BE(crc32(body), body.length + 4);
  return framed;
}

function palette(): Uint8Array {
  const stops = HEAT_COLOURS.map((colour) => Buffer.from(colour.slice(1), "hex"));
  return Uint8Array.from({ length: 3 * LEVELS }, (_, index) => {
    const position = (Math.floor(index / 3) / LEVELS) * (stops.length - 1);
    const [below, above] = [0, 1].map((step) => stops[Math.floor(position) + step][index % 3]);
    return below + (above - below) * (position % 1);
  });
}

/** A PNG file with one byte per pixel, from rows of palette levels. */
function indexedPng(rows: readonly (readonly number[])[]): Buffer {
  const [BIT_DEPTH, INDEXED_COLOUR, NO_FILTER] = [8, 3, 0];
  const header = Buffer.alloc(13);
  header.writeUInt32BE(rows[0].length);
  header.writeUInt32BE(rows.length, 4);
  header.set([BIT_DEPTH, INDEXED_COLOUR], 8);
  return Buffer.concat([
    Buffer.from("\x89PNG\r\n\x1a\n", "latin1"),
    chunk("IHDR", header),
    chunk("PLTE", palette()),
    chunk("IDAT", deflateSync(Uint8Array.from(rows.flatMap((row) => [NO_FILTER, ...row])))),
    chunk("IEND", new Uint8Array()),
  ]);
}

/** Adds the image of a plot's heat map, which as vector graphics would be too heavy. */
export function paint(plot: Plot): PaintedPlot {
  if (!plot.heatMap) return plot;
  const { y, values } = plot.heatMap;
  const high = Number(Math.max(...values.map((column) => Math.max(...column))).toPrecision(1));
  const low = Number((high / CONTRAST).toPrecision(1));
  const level = (value: number): number => {
    const fraction = Math.log(Math.max(value, low) / low) / Math.log(high / low);
    return Math.round((LEVELS - 1) * Math.min(fraction, 1));
  };
  const rows = y.map((_, row) => values.map((column) => level(column[row]))).reverse();
  const url = `data:image/png;base64,${indexedPng(rows).toString("base64")}`;
  return { ...plot, image: { url, low, high } };
}
