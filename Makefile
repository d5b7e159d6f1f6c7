PYTHON ?= python3
VENV ?= .venv
LOWEST ?= .venv-lowest
TEST_JOBS ?= 2
TEST = -m pytest -n $(TEST_JOBS) --dist loadfile --no-loadscope-reorder $(PYTEST_ARGS)
BIN := $(VENV)/bin
KERNELS := $(wildcard hybrid_tts/speak/kernels/*.[ch])
LOCK := requirements.lock
TORCH := 'torch==2.13.0; sys_platform != "darwin"'
PIP := -m pip --disable-pip-version-check
INSTALL := $(PIP) install --prefer-binary -c $(LOCK)
# Their newest releases have no wheel for macOS 13 on one processor or both.
UNPINNED_ON_MACOS := av|faiss-cpu|llvmlite|numba|numpy|onnxruntime|torch|torchaudio|zeroconf
# What .ci/windows installs, beyond the extras.
FOR_WINDOWS := colorama editables hatchling uv ziglang

.PHONY: demo test test-windows test-lowest lint wheel-check lock

# Install the base package and speak a sentence.
demo: $(VENV)/.base
	$(BIN)/hybrid-tts say "Hello there. This voice is made of small pieces of speech." -o hello.wav
	@echo "Wrote hello.wav"

# Set HYBRID_TTS_CORPORA to a folder of corpora to add the tests on real speech.
test: $(VENV)/.dev
	$(BIN)/python $(TEST)

# The tests, on Windows' Python under Wine. PYTEST_ARGS= may name some.
test-windows:
	PYTHON=$(PYTHON) .ci/windows $(TEST)

# The tests, at the lowest versions that pyproject.toml declares. Older builds of PyTorch bring
# gigabytes of CUDA on Linux, so it keeps its version unless TORCH= names another.
test-lowest:
	$(PYTHON) -m venv $(LOWEST)
	$(PYTHON) .ci/lowest.py > $(LOWEST)/lowest.txt
	$(LOWEST)/bin/python $(PIP) install --prefer-binary -c $(LOWEST)/lowest.txt -e ".[dev]" $(TORCH)
	$(LOWEST)/bin/python $(TEST)

lint: $(VENV)/.dev node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	node_modules/.bin/eslint --max-warnings 0 .

# Build the wheel, and speak from it in a clean environment outside the checkout.
wheel-check:
	bash .ci/check-wheel $(PYTHON) $(LOCK)

# Pin the newest versions that pyproject.toml allows. Run it on the oldest supported Python.
lock:
	set -e; scratch=$$(mktemp -d); trap 'rm -rf "$$scratch"' EXIT; \
	$(PYTHON) -m venv "$$scratch"; \
	"$$scratch/bin/python" $(PIP) install -e ".[dev,reaper]" $(TORCH) $(FOR_WINDOWS); \
	"$$scratch/bin/python" $(PIP) freeze --exclude-editable > "$$scratch/pins"; \
	{ echo '# Constraints for development and CI. Regenerate with `make lock`.'; \
	  sed -n '/==/{s/+.*//;p;}' "$$scratch/pins" | \
	  sed -E 's/^($(UNPINNED_ON_MACOS))==.*/&; sys_platform != "darwin"/'; } > $(LOCK)

node_modules/.package-lock.json: package.json package-lock.json
	@command -v npm >/dev/null || { echo "ESLint needs Node.js 18.18 or later, with npm; install them." >&2; exit 1; }
	npm ci --include=dev --ignore-scripts --no-audit --no-fund

$(VENV)/.created:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("hybrid-tts needs Python 3.11 or later; name one, as in: make demo PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)
	@touch $@

$(VENV)/.base: pyproject.toml $(LOCK) $(KERNELS) | $(VENV)/.created
	$(BIN)/python $(INSTALL) -e .
	@touch $@

$(VENV)/.dev: pyproject.toml $(LOCK) $(KERNELS) | $(VENV)/.created
	$(BIN)/python $(INSTALL) -e ".[dev]" $(TORCH)
	@touch $@ $(VENV)/.base
