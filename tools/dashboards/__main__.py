from pathlib import Path

from tools.dashboards import files

for name, text in files().items():
    (Path(__file__).parents[2] / "dashboards" / name).write_text(text, encoding="utf-8")
