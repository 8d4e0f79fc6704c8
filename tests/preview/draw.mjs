// Answers each line of JSON on its input, a drag, with a line for the frame that the page would draw.
import { createInterface } from "node:readline";
import { frameOf, sheetOf } from "../../assets/preview/frame.mjs";
import { edited } from "../../assets/preview/values.mjs";

for await (const text of createInterface({ input: process.stdin })) {
  const { reply, edits, view, size } = JSON.parse(text);
  const sheets = Object.entries(reply.figures).map(([id, figure]) => [id, sheetOf(figure, ...size[id])]);
  console.log(
    JSON.stringify(frameOf(reply.preview, Object.fromEntries(sheets), edited(reply.scenario, edits), view)),
  );
}
