// The model parts of a 3MF package, and the references between them.
#pragma once

#include <map>
#include <set>

#include "host/assembly/affine.hpp"
#include "io/files/xml.hpp"
#include "io/files/zip_reader.hpp"

namespace burin::three_mf {

struct ModelPart {
  ModelPart(const InputFile& file, std::string path) : xml(file), member(std::move(path)) {}

  XmlFile xml;
  std::string member;
  double unit = 1;  ///< in millimetres
  std::map<std::string, pugi::xml_node, std::less<>> objects, stacks;
};

struct Element {
  const ModelPart* part;
  pugi::xml_node node;

  [[noreturn]] void fail(const std::string& cause) const { part->xml.fail(node, cause); }
  [[nodiscard]] bool exists() const { return !node.empty(); }
  [[nodiscard]] Element child(const char* name) const { return {part, XmlFile::child(node, name)}; }
  [[nodiscard]] std::vector<Element> children(const char* name) const;
  [[nodiscard]] std::string_view text(const char* name) const { return XmlFile::attribute(node, name); }
  [[nodiscard]] double number(const char* name) const { return part->xml.numberAttribute(node, name); }
  [[nodiscard]] std::uint32_t vertex(const char* name, std::size_t count) const {
    return static_cast<std::uint32_t>(part->xml.indexBelow(node, number(name), count));
  }
  [[nodiscard]] Affine transform() const;
};

/// Says nothing twice, and only counts what comes after the first few of a kind.
class Warnings {
 public:
  explicit Warnings(std::string file) : file_(std::move(file)) {}
  /// `kind` is a plural that completes "there are 3 more".
  void add(const char* kind, const std::string& text);
  [[nodiscard]] std::vector<std::string> all() const;

 private:
  std::string file_;
  std::map<std::string, std::set<std::string>> byKind_;
  std::vector<std::string> told_;
};

class Package {
 public:
  /// A `unit` replaces those of all model parts.
  Package(const ZipReader& archive, std::optional<double> unit, Warnings& warnings);

  [[nodiscard]] const ZipReader& archive() const { return archive_; }
  [[nodiscard]] const ModelPart& root() const { return *root_; }
  /// Refuses a part that requires an extension which burin lacks.
  const ModelPart& partAt(std::size_t member);
  /// Keeps every Element valid.
  [[nodiscard]] std::shared_ptr<const void> keepAlive() const { return parts_; }

  /// These count every reference, since a few nested ones can stand for billions of objects.
  Element objectOf(const Element& reference, int depth, const char* idName = "objectid");
  Element stackOf(const Element& reference, int depth);

  /// Such as `object 3 "bracket"`.
  [[nodiscard]] std::string labelOf(const Element& object) const;

 private:
  [[nodiscard]] std::optional<std::size_t> find(std::string_view path, std::string_view referrer) const;
  [[nodiscard]] std::string rootPath() const;
  const ModelPart& partFor(const Element& reference, const char* pathName, int depth);

  const ZipReader& archive_;
  std::optional<double> unit_;
  Warnings& warnings_;
  std::map<std::string, std::size_t> members_;
  std::shared_ptr<std::map<std::size_t, ModelPart>> parts_ = std::make_shared<std::map<std::size_t, ModelPart>>();
  const ModelPart* root_ = nullptr;
  std::uint64_t followed_ = 0;
};

}  // namespace burin::three_mf
