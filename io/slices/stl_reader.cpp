#include "io/slices/reading.hpp"

namespace burin {
namespace {

constexpr std::uint64_t kHeaderBytes = 84;
constexpr std::uint64_t kTriangleBytes = 50;

std::vector<Triangle> readBinary(const InputFile& file) {
  ByteCursor cursor(file, 0, file.size());
  cursor.skip(80, "the header of a binary STL");
  const std::uint64_t count = cursor.take<std::uint32_t>("the count of triangles");
  if (count * kTriangleBytes > cursor.left() || count > limits::kTriangles) {
    file.failAtByte(80, fmt::format("the STL is cut off or damaged: a count of {} triangles needs {} bytes, {} follow, "
                                    "and the limit is {} triangles",
                                    count, count * kTriangleBytes, cursor.left(), limits::kTriangles));
  }
  if (cursor.left() >= (count + 1) * kTriangleBytes) {
    file.failAtByte(
        80, fmt::format("the STL counts {} triangles, but has bytes for {}", count, cursor.left() / kTriangleBytes));
  }
  std::vector<Triangle> triangles(count);
  for (Triangle& triangle : triangles) {
    const std::string_view bytes = cursor.take(kTriangleBytes, "a triangle");
    for (std::size_t i = 0; i < 9; ++i) triangle[i / 3][i % 3] = ByteCursor::valueAt<float>(bytes, 3 + i);
  }
  return triangles;
}

class Words {
 public:
  explicit Words(const InputFile& file) : cursor_(file, 0, file.size()) {}

  /// Empty at the end.
  std::string_view next() {
    while (cursor_.left() > 0 && isBlank(cursor_.peek(1)[0])) cursor_.skip(1, "blanks");
    const std::string_view text = cursor_.peek(256).substr(0, 256);
    return cursor_.take(static_cast<std::uint64_t>(std::ranges::find_if(text, isBlank) - text.begin()), "a word");
  }
  void skipName() {
    const std::string line = lowered(cursor_.peek(1024).substr(0, 1024));
    cursor_.skip(std::min({line.find_first_of("\r\n"), line.find("facet normal"), line.size()}), "a name");
  }
  [[nodiscard]] std::uint64_t offset() const { return cursor_.offset(); }

 private:
  ByteCursor cursor_;
};

std::vector<Triangle> readText(const InputFile& file) {
  Words words(file);
  std::vector<Triangle> triangles;
  Triangle triangle{};
  std::size_t corners = 0;
  bool ended = false;
  const auto fail = [&](const std::string& cause) { file.failAtLine(words.offset(), cause); };
  for (std::string_view word = words.next(); !word.empty(); word = words.next()) {
    if (endsWithWord(word, "solid")) {
      ended = sameWord(word, "endsolid");
      words.skipName();
    } else if (sameWord(word, "vertex")) {
      if (corners == 3) fail("a facet has more than three vertices");
      ended = false;
      for (double& value : triangle[corners++]) {
        const std::string_view digits = words.next();
        const std::optional<double> number = parseNumber(digits);
        if (!number) fail(whyNotANumber(digits));
        value = number.value_or(0);
      }
    } else if (sameWord(word, "endfacet")) {
      if (std::exchange(corners, 0) != 3) fail("a facet has fewer than three vertices");
      if (triangles.size() == limits::kTriangles)
        fail(fmt::format("there are more than {} triangles, which is the limit", limits::kTriangles));
      triangles.push_back(triangle);
    }
  }
  if (!ended || corners != 0) fail("there is no endsolid, so the file seems cut off");
  return triangles;
}

}  // namespace

std::shared_ptr<const SliceSource> readStl(const InputFile& file, const ReadOptions& options) {
  // A binary file may start with "solid" too, but has a zero byte within its count or first triangle.
  const std::string start = file.head(kHeaderBytes + kTriangleBytes);
  const bool binary = start.find('\0') != std::string::npos || !startsWithWord(trimmed(toUtf8(start)), "solid");
  std::vector<Triangle> triangles = binary ? readBinary(file) : readText(file);
  MeshBuilder builder = meshBuilderFor(file, options, triangles.size());
  for (const Triangle& triangle : triangles) builder.add(triangle);
  return meshSource(std::move(builder), binary ? "STL (binary)" : "STL (ASCII)", options);
}

}  // namespace burin
