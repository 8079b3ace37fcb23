// The page of a card in a reader, which has no times. `tests/cli/pcsc.rs` has made it.

import assert from "node:assert/strict";
import { addressOf, inEachBrowser } from "./support.js";

await inEachBrowser({
  async "a reader's page lists what was said, and claims no timing"(tab) {
    await tab.visit(addressOf("reader.html"));
    assert.match(await tab.text("header"), /a card in a reader.* 1 test failed.* 0 wire checks/);
    assert.match(await tab.text(".notice"), /timing was not checked/);
    assert.equal(await tab.page.$("canvas"), null);
    assert.match(await tab.text(".detail"), /expected-value.*9404/);
    assert.match(await tab.text(".exchanges .row"), /^ATR 3B.* \| SELECT.* \| SELECT.* refused 9404$/);
    await tab.press('[data-only="refused"]');
    await tab.press(".exchanges .row");
    assert.match(await tab.text(".detail"), /file or pattern not found/);
    await tab.survivesAsALink();
  },
});
