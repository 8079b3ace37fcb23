// Draws the page that the records call for, in the view that the address holds.

import { followAddress } from "./address.js";
import { capturePage } from "./capture.js";
import { coveragePage } from "./coverage.js";
import { el, refill } from "./dom.js";
import { banner, notices } from "./parts.js";
import { all } from "./records.js";
import { runPage } from "./run.js";

function wholePage() {
  const [heading, capture, coverage] = [all("heading").at(-1), all("capture").at(0), all("coverage").at(0)];
  if (heading) return runPage(heading);
  if (capture) return capturePage(capture);
  if (coverage) return coveragePage(coverage);
  return [banner("warn", "Incomplete", "no result", []), notices(["The job that began this page failed, was killed or is still going."])];
}

const root = document.body.appendChild(el("main"));
followAddress(() => {
  const isLink = location.hash.length > 1;
  refill(root, wholePage());
  if (isLink) root.querySelector("details[open][data-key], .conversation")?.scrollIntoView({ block: "nearest" });
});
