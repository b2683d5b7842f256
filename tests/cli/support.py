import re

from robotpy_installer.cli_deploy import Deploy

from tests.programs import treadline, with_bytecode


def edit(file, old, new):
    text = file.read_text(encoding="utf-8")
    assert old in text
    file.write_text(text.replace(old, new, 1), encoding="utf-8")


def uploaded_copy(project, target):
    """Exactly what robotpy-installer would upload, by its own code. It contacts nothing."""
    Deploy._copy_to_tmpdir(None, target, project)
    return target


def append(file, text):
    file.write_text(f"{file.read_text(encoding='utf-8')}\n{text}", encoding="utf-8")


def refusal(done):
    assert done.returncode != 0
    assert "Traceback" not in done.stderr
    return done.stderr


def code_blocks(markdown, language="python"):
    return re.findall(rf"^```{language}\n(.*?)^```", markdown, re.MULTILINE | re.DOTALL)


def unpack(files, folder):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return with_bytecode(folder)


def contents(folder):
    files = (f for f in folder.rglob("*") if f.is_file() and "__pycache__" not in f.parts)
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in files}


def follow_your_robot_page(root, page):
    """docs/your-robot.md, followed to the letter, from its own code blocks."""
    constants, subsystem, *rest = code_blocks(page)
    imports, build, button_imports, button, auto_imports, named, routine, test = rest
    edit(root / "pyproject.toml", "\nrequires = [", '\nrequires = ["robotpy-rev", ')
    append(root / "constants.py", constants)
    (root / "subsystems/grabber.py").write_text(subsystem)
    edit(root / "robot.py", "import constants\n", f"import constants\n{imports}")
    edit(root / "robot.py", "\n\nclass Robot(", f"{build}\n\nclass Robot(")
    edit(root / "commands/bindings.py", "from commands.", f"{button_imports}from commands.")
    append(root / "commands/bindings.py", button)
    (root / "paths/sources/to_piece.toml").write_text(code_blocks(page, "toml")[0])
    edit(root / "commands/autos.py", "from commands ", f"{auto_imports}from commands ")
    edit(root / "commands/autos.py", "    return {\n", f"    return {{\n{named}")
    append(root / "commands/autos.py", routine)
    (root / "tests/pit/test_grabber.py").write_text(test)
    assert treadline(root, "generate").returncode == 0
