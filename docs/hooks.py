"""MkDocs hooks: the manual's pages link to files all over the repository, so bring those in."""

import os
import re
from pathlib import Path

from mkdocs.structure.files import File

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
_LINK = re.compile(r"(?<=\]\()(?!\w+:)[^)#\s]+")
_LANGUAGES = {".py": "python", ".yaml": "yaml", ".toml": "toml", "": "text"}
_RENAMED = {"README.md": "index.md", "data/README.md": "data.md"}
_origins: dict[str, Path] = {}


def on_config(config):
    """Add a reference page for each package that has public names."""
    pages = [{name: f"reference/{name}.md"} for name in _packages()]
    config.nav = [*config.nav, {"API reference": pages}]


def on_files(files, config):
    """Add the reference, and whatever the pages link to outside docs/."""
    _origins.clear()
    _origins.update({page.src_uri: DOCS / page.src_uri for page in files.documentation_pages()})
    waiting = [ROOT / "README.md", ROOT / "CONTRIBUTING.md"]
    waiting += [
        path for page in _origins.values() for path in _links(page.read_text("utf-8"), page)
    ]
    while waiting:
        path = waiting.pop()
        uri = _uri(path)
        # What is missing is left out, for MkDocs to report the link.
        if path.exists() and not files.get_file_from_path(uri):
            if not uri.endswith(".md"):
                files.append(File.generated(config, uri, abs_src_path=str(path)))
                continue
            text = _as_page(path)
            files.append(File.generated(config, uri, content=text))
            if path.is_dir() or path.suffix == ".md":
                _origins[uri] = path
                waiting += _links(text, path)
    for name in _packages():
        text = f"# {name}\n\n::: {name}\n"
        files.append(File.generated(config, f"reference/{name}.md", content=text))


def on_page_markdown(markdown, page, config, files):
    """Point links at their targets' places in the site."""
    uri = page.file.src_uri
    if uri not in _origins:
        return markdown

    def moved(link):
        target = _uri(_resolved(link[0], _origins[uri]))
        return Path(os.path.relpath(target, Path(uri).parent)).as_posix()

    return _LINK.sub(moved, markdown)


def _packages():
    inits = [ROOT / "seisnet/__init__.py", *sorted(ROOT.glob("seisnet/*/__init__.py"))]
    public = (init.parent for init in inits if "__all__" in init.read_text("utf-8"))
    return [".".join(folder.relative_to(ROOT).parts) for folder in public]


def _links(text, origin):
    return [_resolved(link, origin) for link in _LINK.findall(text)]


def _resolved(link, origin):
    return ((origin if origin.is_dir() else origin.parent) / link).resolve()


def _uri(path):
    if path.is_relative_to(DOCS):
        return path.relative_to(DOCS).as_posix()
    name = path.relative_to(ROOT).as_posix()
    suffix = ".md" if path.is_dir() or path.suffix in _LANGUAGES else ""
    return _RENAMED.get(name, f"repository/{name.lstrip('.')}{suffix}")


def _as_page(path):
    if path.suffix == ".md":
        return path.read_text("utf-8")
    title = f"# {path.relative_to(ROOT).as_posix()}\n\n"
    if path.is_dir():
        names = sorted(entry.name for entry in path.iterdir() if entry.name[0] not in "._")
        return title + "".join(f"- [{name}]({name})\n" for name in names)
    return f"{title}````{_LANGUAGES[path.suffix]}\n{path.read_text('utf-8')}````\n"
