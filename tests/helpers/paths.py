from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SAMPLES = ROOT / "sample_cases"
SHARED = ROOT.parent / "shared"
"""Reference cases and public data. A test that reads them is skipped where they are missing."""
DATA = SHARED / "data"
