# wsort's benchmark. docs/speed.md describes it.

.PHONY: bench-wsort

# Only the benchmark builds this, once it has got g++ and the package.
IPS4O_FLAGS = -std=c++17 -pthread -fopenmp -Wall -Wextra \
              -I$(dir $(shell scripts/need.sh --file /usr/include/ips4o.hpp libips4o-dev))

$(BUILD)/bench/ips4o_solution: bench/wsort/ips4o_solution.cpp
	@mkdir -p $(@D)
	$(CXX) $(IPS4O_FLAGS) -O3 $(CXXFLAGS) -o $@ $< -latomic

bench-wsort: ## time wsort against GNU sort and a plain read, on many shapes
	+@bench/wsort/run.sh
