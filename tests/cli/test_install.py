import os
import re
import shutil
from pathlib import Path

import h5py
import pytest
from harness import BUILD, ROOT, burin, succeed

pytestmark = pytest.mark.uninstrumented


def run_example(*options):
    """Builds the program that the manual shows."""
    page = (ROOT / "docs/library.md").read_text()
    Path("example").mkdir()
    Path("example/main.cpp").write_text(re.search(r"```cpp\n(.*?)```", page, re.DOTALL)[1])
    Path("example/CMakeLists.txt").write_text(re.search(r"```cmake\n(.*?)```", page, re.DOTALL)[1])
    Path("datasets").symlink_to(ROOT / "datasets")
    succeed("cmake", "-S", "example", "-B", "example/build", "-G", "Ninja", *options)
    succeed("cmake", "--build", "example/build")
    assert succeed("example/build/example").stdout.startswith("108 marks, 40 layers")
    burin("check", "plan.h5", "--layers", "1:1")


def test_the_deb_runs_the_main_job_and_serves_find_package():
    succeed("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", "package")
    (deb,) = Path("package").glob("*.deb")
    depends = succeed("dpkg-deb", "--field", deb, "Depends").stdout
    assert all(name in depends for name in ("libtbb", "libhdf5", "libcairo", "libzip"))
    succeed("dpkg-deb", "--extract", deb, "root")
    usr = Path("root/usr").resolve()
    succeed(usr / "bin/burin", "hatch", usr / "share/burin/jobs/demo.json", "-o", "demo.h5")
    succeed(usr / "bin/burin", "export", "demo.h5", "--format", "scan-2020", "--layers", "1:2", "-o", "demo.scn")
    completion = f"source {usr}/share/bash-completion/completions/burin; COMP_WORDS=(burin export --fo); COMP_CWORD=2; _burin; echo $COMPREPLY"
    assert succeed("bash", "-c", completion, env={"PATH": f"{usr}/bin:{os.environ['PATH']}"}).stdout == "--format\n"
    assert list((usr / "share/man/man1").glob("burin.1*"))
    papers = usr / "share/doc/burin"
    assert "SPDX-License-Identifier: GPL-3.0-or-later" in (papers / "LICENSE").read_text()
    notices = re.findall(r"\| `(\S+)` \|", (papers / "NOTICES.md").read_text())
    assert len(notices) >= 20 and all((papers / "notices" / name).stat().st_size > 500 for name in notices)
    run_example(f"-DCMAKE_PREFIX_PATH={usr}")


LOOPS_PROGRAM = """
#include <burin/burin.hpp>
#include <cmath>
#include <iostream>

int main() {
  std::vector<std::vector<burin::Point>> loops;
  for (double low = 0, high = 0, sense = 0; std::cin >> low >> high >> sense;) {
    loops.push_back({{low, low}, {high, low}, {high, high}, {low, high}});
    if (sense < 0) std::swap(loops.back()[1], loops.back()[3]);
  }
  try {
    double length = 0;
    for (const burin::Mark& mark : burin::hatch(loops, {"strategy.hatch.pattern=meander",
             "strategy.contour.post_count=0", "strategy.contour.compensate=false", "strategy.hatch.contour_overlap=0"}))
      length += std::abs(mark.to.x - mark.from.x);
    std::cout << length / 10;
  } catch (const burin::BadInput& error) {
    std::cout << error.what();
  }
}
"""


def test_an_outermost_loop_is_solid_whichever_way_it_runs():
    Path("main.cpp").write_text(LOOPS_PROGRAM)
    succeed("c++", f"-I{ROOT}/api/include", "main.cpp", f"-L{BUILD}", "-lburin", f"-Wl,-rpath,{BUILD}", "-o", "loops")
    areas = {
        "": 0,
        "0 10 -1": 100,
        "0 10 1  2 8 -1": 64,
        "0 10 -1  2 8 1": 64,
        "4 6 -1  2 8 -1  0 10 -1": 68,
        "0 10 1  2 8 1": 100,
        "0 10 1  20 25 -1": 125,
        "0 10 -1  5 15 -1": 175,
        "0 10 1  5 15 -1": 75,
    }
    for squares, area in areas.items():
        assert float(succeed("./loops", input=squares).stdout) == pytest.approx(area), squares
    for squares in ("3 3 1", "0 10 1  0 10 -1"):
        assert "no solid" in succeed("./loops", input=squares).stdout


HOST_PROGRAM = """
#include <hdf5.h>
#include <burin/burin.hpp>

int main(int, char** words) {
  burin::runJob(words[1], "early.h5");
  burin::runJob(words[1], "first.h5");
  auto early = std::make_unique<burin::Plan>("early.h5");
  auto unused = std::make_unique<burin::Plan>("early.h5");
  H5close();
  int errors = 0;
  H5Eset_auto2(H5E_DEFAULT, [](hid_t, void* count) { return ++*static_cast<int*>(count); }, &errors);
  const hid_t file = H5Fcreate("host.h5", H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
  H5Gcreate2(file, "kept", H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
  H5Fopen("first.h5", H5F_ACC_RDWR, H5P_DEFAULT);
  unused.reset();
  early->save("third.h5");
  early.reset();
  try {
    burin::Plan("first.h5").save("second.h5");
    burin::Plan damaged("damaged.h5");
    return 1;
  } catch (const burin::BadInput&) {
  }
  if (errors != 0 || H5Iis_valid(file) <= 0) return 2;
  H5Gopen2(file, "missing", H5P_DEFAULT);
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  return errors == 1 ? 0 : 3;  // with its files open, for HDF5 to close at exit
}
"""


def test_the_library_leaves_its_hosts_hdf5_alone():
    Path("main.cpp").write_text(HOST_PROGRAM)
    Path("damaged.h5").write_bytes(b"\x89HDF" + bytes(500))
    hdf5 = succeed("pkg-config", "--cflags", "--libs", "hdf5-serial").stdout.split()
    succeed("c++", f"-I{ROOT}/api/include", "main.cpp", f"-L{BUILD}", "-lburin", f"-Wl,-rpath,{BUILD}", *hdf5)
    assert succeed("./a.out", ROOT / "datasets/parts/star.cli").stderr == ""
    with h5py.File("host.h5") as host:
        assert list(host) == ["kept"]


def test_fetch_content_builds_burin_from_a_git_url():
    """This is also the build with no CUDA and no MPI."""
    files = succeed("git", "ls-files", "--cached", "--others", "--exclude-standard", cwd=ROOT).stdout.splitlines()
    for name in (name for name in files if (ROOT / name).exists()):
        Path("burin", name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, Path("burin", name))
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for words in (["init", "-b", "main"], ["add", "."], [*identity, "commit", "-m", "copy"]):
        succeed("git", *words, cwd="burin")
    run_example(
        f"-DBURIN_URL={Path('burin').resolve().as_uri()}",
        "-DCMAKE_DISABLE_FIND_PACKAGE_burin=ON",
        "-DBURIN_CUDA=OFF",
        "-DBURIN_MPI=OFF",
        "-DBURIN_WHOLE_LAYERS=ON",
    )
