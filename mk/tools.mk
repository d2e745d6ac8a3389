# The Python tools without installing them: build/vcobim-tools runs those in this folder.

STUDIES := $(patsubst inputs/studies/%.yaml,study-%,$(wildcard inputs/studies/*.yaml))

.PHONY: tools bench $(STUDIES)

tools: $(BUILD)/vcobim-tools ## build/vcobim-tools, for pictures and sweeps

$(BUILD)/vcobim-tools: mk/vcobim-tools.in $(call python_packages,tools) | $(SHARED_LIBRARY)
	@mkdir -p $(@D)
	$(call say,GEN) sed -e "s|@ROOT@|$$(realpath --relative-to=$(@D) .)|" -e 's|@PYTHON@|$(VENV_PYTHON)|' \
	    $< >$@ && chmod +x $@

# study-NAME: ## run or continue inputs/studies/NAME.yaml, and report into docs/studies
$(STUDIES): study-%: $(BUILD)/vcobim $(BUILD)/vcobim-tools
	$(BUILD)/vcobim-tools study inputs/studies/$*.yaml --report docs/studies $(ARGS)

GRID_STAGE := $(BUILD)/tools/benchmarks/grid_stage

$(GRID_STAGE): $(GRID_STAGE).o $(addprefix $(BUILD)/host/cli/,points_file.o arguments.o) $(BUILD)/internal.a
	$(call say,LINK) $(LINK) $^ $(LDLIBS) -o $@

SERIAL_SHARE := $(BUILD)/tools/benchmarks/serial_share

$(SERIAL_SHARE): $(SERIAL_SHARE).o $(BUILD)/internal.a
	$(call say,LINK) $(LINK) $^ $(LDLIBS) -Wl,--wrap=GOMP_parallel,--wrap=GOMP_single_start,--wrap=GOMP_task -o $@

bench: $(BUILD)/vcobim $(GRID_STAGE) $(SERIAL_SHARE) $(call python_packages,bench) ## measure speed against the targets; ARGS='--only sums' picks parts
	PYTHONPATH=tools $(VENV_PYTHON) tools/benchmarks/speed.py --build $(BUILD) $(ARGS)
