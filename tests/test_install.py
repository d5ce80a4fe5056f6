"""The package as users get it: installed by pip, and run far from the checkout."""

import os
import shutil
import site
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
SOURCES = ("dgcompact", "netlists", "veriloga_templates", "pyproject.toml", "README.md", "LICENSE")


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install(environment, requirement, *, borrow_dependencies):
    run(sys.executable, "-m", "venv", "--without-pip", environment)
    pip = [sys.executable, "-m", "pip", "--python", environment / "bin/python", "install"]
    run(*pip, "--no-compile", *(["--no-deps"] if borrow_dependencies else []), requirement)
    (packages,) = environment.glob("lib/python*/site-packages")
    if borrow_dependencies:
        # A folder added this way does not bring its own .pth files, so the checkout stays out.
        (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    return packages / "dgcompact"


def files_in(package):
    files = (path for path in package.rglob("*") if path.is_file() and path.suffix != ".pyc")
    return {path.relative_to(package): path.read_bytes() for path in files}


def test_a_wheel_and_a_git_url_install_the_same_working_demo(tmp_path):
    repository = tmp_path / "repository"
    repository.mkdir()
    for name in (*SOURCES, ".gitignore"):
        copy = shutil.copytree if (ROOT / name).is_dir() else shutil.copy
        copy(ROOT / name, repository / name)
    git = ["git", "-C", repository, "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for words in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Snapshot"]):
        run(*git, *words)

    # Through the source distribution, as a release is built.
    run(sys.executable, "-m", "build", "--outdir", tmp_path, repository)
    (wheel,) = tmp_path.glob("*.whl")
    from_wheel = install(tmp_path / "from whéel", wheel, borrow_dependencies=False)
    from_git = install(
        tmp_path / "from git", f"git+{repository.as_uri()}", borrow_dependencies=True
    )
    shutil.rmtree(repository)
    assert files_in(from_git) == files_in(from_wheel)

    work = tmp_path / "my désigns"
    work.mkdir()
    settings = os.environ | {"XDG_CACHE_HOME": str(work / "cache"), "PYTHONPATH": ""}
    assert "ready" in run(tmp_path / "from git/bin/dgcompact", "doctor", cwd=work, env=settings)
    # The same files, so one demo speaks for both; this one has only the declared dependencies.
    run(tmp_path / "from whéel/bin/dgcompact", "demo", "-o", "first try", cwd=work, env=settings)
    assert "data:image/png" in (work / "first try/report.html").read_text()
