# The comparison with the last release. docs/building.md describes it.

.PHONY: test-release

test-release: all tools $(CONFIG)/criterion ## check that what worked with the last release still does
	@VERSION=$(VERSION) tests/release/run.sh
