// Wavefront OBJ. All its objects and groups are one mesh.
#include <charconv>

#include "io/slices/polygon_faces.hpp"
#include "io/slices/word_lines.hpp"

namespace burin {
namespace {

constexpr std::uint64_t kObjBytesPerTriangle = 40;
constexpr std::string_view kObjMark = "\xEF\xBB\xBF";
constexpr std::string_view kObjLooks =
    " vt vn vp vc g o s mg mtllib usemtl maplib usemap bevel c_interp d_interp lod shadow_obj trace_obj ctech stech "
    "cstype deg bmat step parm end ";
constexpr std::string_view kObjSurfaces = " surf trim hole bsp bzp cdp ";
constexpr std::string_view kObjLines = " l p curv curv2 cdc ";

bool isObjWordOf(std::string_view list, std::string_view word) {
  return word.size() < 16 && list.find(fmt::format(" {} ", lowered(word))) != std::string_view::npos;
}

class ObjReader {
 public:
  ObjReader(const InputFile& file, const ReadOptions& options)
      : file_(file),
        lines_(file, file.head(3) == kObjMark ? 3 : 0),
        faces_(file, options, file.size() / kObjBytesPerTriangle) {}

  std::shared_ptr<const SliceSource> read() && {
    while (lines_.nextLine()) {
      ++line_;
      readStatement();
    }
    for (const auto& [offset, corners] : early_) {
      const std::uint32_t last = std::ranges::max(corners);
      if (last >= faces_.vertices.size()) {
        file_.failAtLine(offset, fmt::format("a face refers to vertex {}, but the file has {}; it may be cut off",
                                             last + 1, faces_.vertices.size()));
      }
      addFace(corners);
    }
    refuseWhatHasNoFaces();
    warnOf(strokes_, "lines, curves and points bound no solid, and are ignored");
    warnOf(unknown_, "statements that OBJ does not have are ignored");
    const std::string signOfCut = weighUnusedVertices();
    return std::move(faces_).finish("OBJ", signOfCut);
  }

 private:
  struct Skipped {
    std::uint64_t count = 0, line = 0;
    std::string word;
  };

  /// Vertices with no face or object statement between them.
  struct VertexRun {
    std::size_t first = 0;
    std::uint64_t line = 0;
  };

  /// Leaves the statement in `lines_.rest`, without comments, and with the lines that continue it.
  void joinLines() {
    const auto bare = [&] { return trimmed(lines_.rest.substr(0, lines_.rest.find('#'))); };
    lines_.rest = bare();
    if (!lines_.rest.ends_with('\\')) return;
    joined_ = lines_.rest;
    while (joined_.ends_with('\\')) {
      joined_.back() = ' ';
      if (!lines_.nextLine()) lines_.fail("the file is cut off after a backslash that continues the line");
      if (joined_.size() > WordLines::kLongestLine) lines_.fail("the line is longer than 16 MiB, which is the limit");
      ++line_;
      joined_ += bare();
    }
    lines_.rest = joined_;
  }

  void readStatement() {
    std::string_view word = lines_.word();
    // Files that were joined have a mark at each seam.
    if (word.starts_with(kObjMark)) word.remove_prefix(kObjMark.size());
    if (word.empty() || word[0] == '#') return;
    const char letter = word.size() == 1 ? static_cast<char>(word[0] | 0x20) : '\0';
    if (letter == 'v') return readVertex();
    if (letter == 'f' || sameWord(word, "fo")) return readFace();
    if (word == "vn" || word == "vt") return joinLines();
    if (letter == 'o') startsRun_ = true;
    // A name may be a Windows path that ends in a backslash, so its line is never joined to a vertex or a face.
    if (isObjWordOf(kObjLooks, word)) return;
    if (isObjWordOf(kObjSurfaces, word))
      lines_.fail(fmt::format("free-form surfaces ({}) are not read; export the part as a polygon mesh", word));
    if (isObjWordOf(" call csh ", word))
      lines_.fail(fmt::format("{} takes geometry from elsewhere, which burin does not follow", word));
    if (word.find('\0') != std::string_view::npos) lines_.fail("it has zero bytes, so it is damaged or is not OBJ");
    Skipped& skipped = isObjWordOf(kObjLines, word) ? strokes_ : unknown_;
    if (skipped.count++ == 0) skipped = {1, line_, printable(word.substr(0, 20))};
    if (&skipped == &strokes_) endsInVertices_ = false;
    joinLines();
  }

  void readVertex() {
    joinLines();
    if (faces_.vertices.size() == kMostListedVertices)
      lines_.fail(fmt::format("there are more than {} vertices, which is the limit", kMostListedVertices));
    if (std::exchange(startsRun_, false)) runs_.push_back({faces_.vertices.size(), line_});
    faces_.vertices.push_back({lines_.number(), lines_.number(), lines_.number()});
    used_.push_back(false);
    endsInVertices_ = true;
    // A colour may follow, or a weight, which matters only to free-form surfaces.
    while (lines_.hasWord()) lines_.number();
  }

  void readFace() {
    joinLines();
    corners_.clear();
    const auto count = static_cast<std::int64_t>(faces_.vertices.size());
    bool isEarly = false;
    while (lines_.hasWord()) {
      const std::string_view word = lines_.word();
      const char* end = word.data() + word.size();
      std::int64_t number = 0;
      const char* stop = std::from_chars(word.data() + (word[0] == '+' ? 1 : 0), end, number).ptr;
      const std::int64_t index = number < 0 ? count + number : number - 1;
      if ((stop != end && *stop != '/') || index < 0 || index >= static_cast<std::int64_t>(kMostListedVertices)) {
        lines_.fail(fmt::format("a face refers to \"{}\", but vertices count from 1, or from -1 back to -{}",
                                printable(word.substr(0, 40)), count));
      }
      isEarly = isEarly || index >= count;
      corners_.push_back(static_cast<std::uint32_t>(index));
    }
    if (corners_.size() < 3) lines_.fail("a face has fewer than three corners");
    if (corners_.size() > kMostCorners)
      lines_.fail(fmt::format("a face has more than {} corners, which is the limit", kMostCorners));
    startsRun_ = true;
    endsInVertices_ = false;
    endsWithinFace_ = lines_.ending() == 0;
    if (isEarly) {
      early_.emplace_back(lines_.lineStart(), corners_);
    } else {
      addFace(corners_);
    }
  }

  void addFace(const std::vector<std::uint32_t>& corners) {
    for (const std::uint32_t corner : corners) used_[corner] = true;
    faces_.add(corners);
  }

  void refuseWhatHasNoFaces() const {
    if (faces_.size() > 0) return;
    if (strokes_.count > 0) {
      throw InputError("{}: line {}: it has lines, curves or points ({}) but no faces, and so no solid", file_.name(),
                       strokes_.line, strokes_.word);
    }
    if (used_.empty()) throw InputError("{}: it has no vertices and no faces: it is cut off, or not OBJ", file_.name());
    throw InputError("{}: it has {} vertices but no faces: it is a point cloud, or is cut off", file_.name(),
                     used_.size());
  }

  void warnOf(const Skipped& skipped, const char* what) {
    if (skipped.count == 0) return;
    faces_.warnings.push_back(fmt::format("{}: line {}: {} ({}, the first is \"{}\")", file_.name(), skipped.line, what,
                                          skipped.count, skipped.word));
  }

  /// OBJ has no last line and no counts, so a cut shows only in what is left over. Returns such a sign, if any.
  std::string weighUnusedVertices() {
    Skipped clouds;
    for (std::size_t run = 0; run < runs_.size(); ++run) {
      const auto first = used_.begin() + static_cast<std::ptrdiff_t>(runs_[run].first);
      const bool isLast = run + 1 == runs_.size();
      const auto end = isLast ? used_.end() : used_.begin() + static_cast<std::ptrdiff_t>(runs_[run + 1].first);
      if (std::find(first, end, true) != end) continue;
      if (isLast && endsInVertices_) {
        throw InputError("{}: line {}: no face uses the vertices from here on: it is cut off, or ends in a point cloud",
                         file_.name(), runs_[run].line);
      }
      if (clouds.count == 0) clouds = {0, runs_[run].line, "v"};
      clouds.count += static_cast<std::uint64_t>(end - first);
    }
    if (strokes_.count == 0) warnOf(clouds, "vertices that no face uses are a point cloud, and are ignored");
    if (endsWithinFace_) return fmt::format("{}: line {}: the last face has no line end", file_.name(), line_);
    const auto unused = std::count(used_.begin(), used_.end(), false);
    if (unused < 3 || strokes_.count > 0) return {};
    return fmt::format("{}: line {}: the faces end with {} vertices unused", file_.name(), line_, unused);
  }

  const InputFile& file_;
  WordLines lines_;
  PolygonFaces faces_;
  std::uint64_t line_ = 0;
  std::string joined_;
  std::vector<std::uint32_t> corners_;
  std::vector<std::pair<std::uint64_t, std::vector<std::uint32_t>>> early_;  ///< faces ahead of their vertices
  std::vector<bool> used_;
  std::vector<VertexRun> runs_;
  Skipped strokes_, unknown_;
  bool startsRun_ = true, endsInVertices_ = false, endsWithinFace_ = false;
};

}  // namespace

bool isObj(std::string_view start) {
  if (start.find('\0') != std::string_view::npos) return false;
  const InputFile text({}, std::string(start.substr(start.starts_with(kObjMark) ? kObjMark.size() : 0)));
  for (WordLines lines(text, 0); lines.nextLine();) {
    const std::string_view word = lines.word();
    if (sameWord(word, "v")) return true;
    if (!word.empty() && word[0] != '#' && !isObjWordOf(kObjLooks, word)) return false;
  }
  return false;
}

std::shared_ptr<const SliceSource> readObj(const InputFile& file, const ReadOptions& options) {
  return ObjReader(file, options).read();
}

}  // namespace burin
