# Coverage-guided fuzzing. It is slow and atheris has wheels for few systems, so CI leaves it out.
FUZZ ?=
FUZZ_SECONDS ?= 180

.PHONY: fuzz

fuzz: $(READY)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check atheris
	$(BIN)/python -m tests.fuzz.campaign --seconds $(FUZZ_SECONDS) $(FUZZ)
