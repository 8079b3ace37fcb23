.PHONY: proofs proofs-quick
SIGNOFF += proofs
QUICK_SIGNOFF += proofs-quick

proofs: ## Prove the RTL's claims, reach their covers, and break each claim with a planted bug
proofs-quick: PROOFS := quick
proofs proofs-quick:
	@tools/scripts/need yosys z3
	@mkdir -p target/signoff
	rtl/formal/prove target/formal $(PROOFS) >target/signoff/proofs.md
	@cat target/signoff/proofs.md
