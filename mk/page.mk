.PHONY: lint-page bench-page
LINTS += lint-page
BENCHES += bench-page

PAGE := harness/report/page
# A Node of the user's own brings its npm, beside which Debian's cannot be installed.
NPM_PACKAGE := $(if $(shell command -v npm),,npm)
TEST_PACKAGES += firefox-esr $(NPM_PACKAGE)

$(PAGE)/node_modules/.package-lock.json: $(PAGE)/package-lock.json
	@tools/scripts/need $(NPM_PACKAGE)
	cd $(PAGE) && npm ci --no-audit --no-fund

lint-page: $(PAGE)/node_modules/.package-lock.json ## Check the page's script with ESLint and TypeScript
	cd $(PAGE) && node_modules/.bin/eslint . && node_modules/.bin/tsc

bench-page: build $(PAGE)/node_modules/.package-lock.json ## Open, search and zoom pages of 1,000 and 10,000 exchanges
	@tools/scripts/need chromium firefox-esr
	mkdir -p target/bench-page
	cd target/bench-page && RUIM=$(abspath $(RUIM)) node $(abspath $(PAGE))/tests/bench.js
