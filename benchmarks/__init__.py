"""Speed and memory targets, each a ratio or a bound measured in one run. See docs/performance.md."""
