// PLY, in ASCII and in binary of both byte orders.
#include <cmath>

#include "io/slices/ply_header.hpp"
#include "io/slices/polygon_faces.hpp"
#include "io/slices/word_lines.hpp"

namespace burin::ply {
namespace {

/// Records are meant to have a line each, but one may run over several.
class TextValues {
 public:
  TextValues(const InputFile& file, const Header& /*header*/, std::uint64_t offset) : lines_(file, offset) {}

  double next(Type /*type*/) {
    findWord();
    return lines_.number();
  }
  /// What is skipped need not be finite: a normal may be "nan".
  void skip(Type /*type*/) {
    findWord();
    lines_.word();
  }
  void endRecord() {
    if (lines_.hasWord()) fail("the line has more values than the header declares; a count there may be wrong");
  }
  /// Between records.
  [[nodiscard]] std::uint64_t offset() const { return lines_.nextLineStart(); }
  [[nodiscard]] bool endsWithinLine() const { return lines_.ending() == 0; }
  bool hasMore() {
    while (!lines_.hasWord()) {
      if (!lines_.nextLine()) return false;
    }
    return lines_.rest[0] != '\0';
  }
  [[noreturn]] void fail(const std::string& cause) const { lines_.fail(cause); }

 private:
  void findWord() {
    if (!hasMore()) fail("the file is cut off: it has fewer values than its header counts");
  }

  WordLines lines_;
};

class BinaryValues {
 public:
  BinaryValues(const InputFile& file, const Header& header, std::uint64_t offset)
      : cursor_(file, offset, file.size()), swaps_(header.encoding == Encoding::kBigEndian) {}

  double next(Type type) {
    switch (type) {
      case Type::kInt8:
        return take<std::int8_t>();
      case Type::kUint8:
        return take<std::uint8_t>();
      case Type::kInt16:
        return take<std::int16_t>();
      case Type::kUint16:
        return take<std::uint16_t>();
      case Type::kInt32:
        return take<std::int32_t>();
      case Type::kUint32:
        return take<std::uint32_t>();
      case Type::kInt64:
        return take<std::int64_t>();
      case Type::kUint64:
        return take<std::uint64_t>();
      case Type::kFloat:
        return take<float>();
      case Type::kDouble:
        break;
    }
    return take<double>();
  }
  void skip(Type type) { next(type); }
  void endRecord() {}
  [[nodiscard]] std::uint64_t offset() const { return cursor_.offset(); }
  [[nodiscard]] static bool endsWithinLine() { return false; }
  /// Padding does not count.
  bool hasMore() {
    while (cursor_.left() > 0) {
      if (const char byte = cursor_.peek(1)[0]; byte != 0 && !isBlank(byte)) return true;
      cursor_.skip(1, "padding");
    }
    return false;
  }
  [[noreturn]] void fail(const std::string& cause) const { cursor_.fail(cause); }

 private:
  template <class T>
  double take() {
    auto bytes = cursor_.take<std::array<char, sizeof(T)>>("a value that the header counts");
    if (swaps_) std::ranges::reverse(bytes);
    return static_cast<double>(ByteCursor::valueAt<T>({bytes.data(), bytes.size()}, 0));
  }

  ByteCursor cursor_;
  bool swaps_;
};

bool holdsVertices(const Element& element) { return element.name == "vertex" || element.name == "vertices"; }
bool holdsStrips(const Element& element) { return element.name == "tristrips"; }
bool holdsFaces(const Element& element) {
  return element.name == "face" || element.name == "faces" || holdsStrips(element);
}

template <class Values>
class BodyReader {
 public:
  BodyReader(const InputFile& file, const Header& header, PolygonFaces& faces)
      : file_(file), header_(header), faces_(faces) {}

  /// Returns whether the file stops within a line, whose last number may have lost digits.
  bool read() {
    Values values(file_, header_, header_.end);
    std::vector<std::pair<const Element*, std::uint64_t>> early;
    for (const Element& element : header_.elements) {
      if (element.count == 0) continue;
      if (holdsVertices(element)) {
        readVertices(values, element);
      } else if (holdsFaces(element) && !faces_.vertices.empty()) {
        readFaces(values, element);
      } else {
        if (holdsFaces(element)) early.emplace_back(&element, values.offset());
        skipRecords(values, element);
      }
    }
    if (values.hasMore()) values.fail("more follows what the header counts, so a count there is wrong");
    for (const auto& [element, offset] : early) {
      Values again(file_, header_, offset);
      readFaces(again, *element);
    }
    return values.endsWithinLine();
  }

 private:
  static std::uint64_t lengthOfList(Values& values, Type type) {
    const double length = values.next(type);
    if (!(length >= 0 && length < 4e9) || length != static_cast<double>(static_cast<std::int64_t>(length)))
      values.fail(fmt::format("{:g} is not the length of a list", length));
    return static_cast<std::uint64_t>(length);
  }

  static void skipProperty(Values& values, const Property& property) {
    for (std::uint64_t left = property.countType ? lengthOfList(values, *property.countType) : 1; left > 0; --left)
      values.skip(property.type);
  }

  static void skipRecords(Values& values, const Element& element) {
    for (std::uint64_t record = 0; record < element.count && !element.properties.empty(); ++record) {
      for (const Property& property : element.properties) skipProperty(values, property);
      values.endRecord();
    }
  }

  void readVertices(Values& values, const Element& element) {
    const auto refuse = [&](const std::string& cause) { file_.failAtLine(element.declaredAt, cause); };
    if (!faces_.vertices.empty()) refuse("there is a second element of vertices");
    if (element.count > kMostListedVertices)
      refuse(fmt::format("there are more than {} vertices, which is the limit", kMostListedVertices));
    constexpr std::size_t kNoAxis = 3;
    std::vector<std::size_t> axes(element.properties.size(), kNoAxis);
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const std::string name(1, "xyz"[axis]);
      const auto found = std::ranges::find(element.properties, name, &Property::name);
      if (found == element.properties.end() || found->countType) refuse("the vertices have no number named " + name);
      axes[static_cast<std::size_t>(found - element.properties.begin())] = axis;
    }
    faces_.vertices.reserve(std::min(element.count, file_.size() / 3));
    for (std::uint64_t record = 0; record < element.count; ++record) {
      Triple vertex{};
      for (std::size_t column = 0; column < axes.size(); ++column) {
        if (axes[column] == kNoAxis) {
          skipProperty(values, element.properties[column]);
        } else {
          vertex[axes[column]] = values.next(element.properties[column].type);
        }
      }
      values.endRecord();
      faces_.vertices.push_back(vertex);
    }
  }

  void readFaces(Values& values, const Element& element) {
    const auto list = std::ranges::find_if(element.properties, [](const Property& property) {
      return property.countType && (property.name.starts_with("vertex_ind") || property.name == "vertices");
    });
    if (list == element.properties.end())
      file_.failAtLine(element.declaredAt, "the faces have no list named vertex_indices");
    const bool strips = holdsStrips(element);
    const Type countType = list->countType.value_or(Type::kUint8);
    for (std::uint64_t record = 0; record < element.count; ++record) {
      for (const Property& property : element.properties) {
        if (&property != &*list) {
          skipProperty(values, property);
        } else if (strips) {
          readStrips(values, property.type, lengthOfList(values, countType));
        } else {
          readFace(values, property.type, lengthOfList(values, countType));
        }
      }
      values.endRecord();
    }
  }

  std::uint32_t cornerOf(double index, const Values& values) const {
    const std::size_t count = faces_.vertices.size();
    if (!(index >= 0 && index < static_cast<double>(count)) || index != static_cast<std::uint32_t>(index))
      values.fail(fmt::format("a face refers to vertex {:.10g}, but there are {}, counted from 0", index, count));
    return static_cast<std::uint32_t>(index);
  }

  void readFace(Values& values, Type type, std::uint64_t length) {
    if (length < 3 || length > kMostCorners)
      values.fail(fmt::format("a face has {} corners, but must have from 3 to {}", length, kMostCorners));
    corners_.resize(length);
    for (std::uint32_t& corner : corners_) corner = cornerOf(values.next(type), values);
    faces_.add(corners_);
  }

  /// An index of -1 starts a new strip, and every second triangle of a strip runs backwards.
  void readStrips(Values& values, Type type, std::uint64_t length) {
    Face last{};
    for (std::uint64_t inStrip = 0; length > 0; --length) {
      const double index = values.next(type);
      if (index == -1 || index == 0xFFFFFFFF) {
        inStrip = 0;
        continue;
      }
      last = {last[1], last[2], cornerOf(index, values)};
      if (++inStrip < 3 || last[0] == last[1] || last[1] == last[2] || last[0] == last[2]) continue;
      faces_.add(inStrip % 2 == 1 ? last : Face{last[1], last[0], last[2]});
    }
  }

  const InputFile& file_;
  const Header& header_;
  PolygonFaces& faces_;
  std::vector<std::uint32_t> corners_;
};

}  // namespace
}  // namespace burin::ply

namespace burin {

bool isPly(std::string_view start) {
  const std::string_view text = trimmed(start.substr(start.starts_with("\xEF\xBB\xBF") ? 3 : 0));
  return startsWithWord(text, "ply") && text.size() > 3 && isBlank(text[3]) &&
         lowered(text).find("format ") != std::string::npos && lowered(text).find("element ") != std::string::npos;
}

std::shared_ptr<const SliceSource> readPly(const InputFile& file, const ReadOptions& options) {
  const ply::Header header = ply::readHeader(file);
  std::uint64_t faceCount = 0;
  std::vector<std::string> warnings;
  for (const ply::Element& element : header.elements) {
    if (ply::holdsFaces(element)) faceCount += element.count;
    const bool refers = std::ranges::any_of(
        element.properties, [](const ply::Property& property) { return property.name.starts_with("vertex"); });
    if (element.count == 0 || ply::holdsFaces(element) || ply::holdsVertices(element) || !refers) continue;
    warnings.push_back(
        fmt::format("{}: the element \"{}\" holds lines or other shapes that are not faces, and is "
                    "ignored ({})",
                    file.name(), element.name, element.count));
  }
  if (faceCount == 0)
    throw InputError("{}: its header counts no faces: a point cloud or a set of lines bounds no solid", file.name());
  PolygonFaces faces(file, options, std::min(faceCount, file.size() / 8));
  faces.warnings = std::move(warnings);
  const bool isText = header.encoding == ply::Encoding::kAscii;
  const bool endsWithinLine = isText ? ply::BodyReader<ply::TextValues>(file, header, faces).read()
                                     : ply::BodyReader<ply::BinaryValues>(file, header, faces).read();
  return std::move(faces).finish(isText ? "PLY (ASCII)" : "PLY (binary)",
                                 endsWithinLine ? file.name() + ": last line: it has no line end" : "");
}

}  // namespace burin
