"""What lets a plain `mkdocs build` include the generated pages. `mkdocs.yml` names it under `hooks`."""

from __future__ import annotations

from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File, Files

from indexsmith.errors import IndexsmithError
from indexsmith.rulebook import RuleLoader
from indexsmith.rulebook.catalogue import rule_files
from indexsmith.site.sources import generated, navigation


def on_files(files: Files, config: MkDocsConfig) -> Files:
    # The rules beside mkdocs.yml, which an installed Indexsmith may not have.
    rules = rule_files(Path(config.config_file_path).parent / "rules")
    try:
        methodologies = RuleLoader().load(path for path in rules if path.parent.name != "examples")
    except IndexsmithError as error:
        raise PluginError(str(error)) from None
    for path, content in generated(methodologies).items():
        files.append(File.generated(config, path, content=content))
    config.nav = navigation(config.nav or [], methodologies)
    return files
