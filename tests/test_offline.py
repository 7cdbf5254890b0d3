import zipfile

from scripts.offline import missing


def wheel(folder, name, version, *needs):
    with zipfile.ZipFile(folder / f"{name}-{version}-py3-none-any.whl", "w") as archive:
        archive.writestr(f"{name}-{version}.dist-info/METADATA", "".join(f"Requires-Dist: {need}\n" for need in needs))


def test_the_folder_is_judged_by_windows_markers(tmp_path):
    wheel(
        tmp_path,
        "fieldkit_ldar",
        "1.0",
        "fonts[woff]",
        "colours; sys_platform == 'win32'",
        "posix; os_name == 'posix'",
        "old>=2",
    )
    wheel(tmp_path, "fonts", "1.0", "brotli; extra == 'woff'", "plots; extra == 'plot'")
    wheel(tmp_path, "old", "1.0")
    assert missing(tmp_path, "3.12") == ["brotli", "colours", "old>=2"]
