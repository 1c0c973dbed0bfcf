#pragma once

#include <pugixml.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "io/files/input_file.hpp"

namespace burin {

/// A parsed XML file, whose errors name the line. Names match in any letter case and under any namespace prefix.
/// Entities that a document declares for itself are never expanded.
class XmlFile {
 public:
  explicit XmlFile(const InputFile& file);

  [[nodiscard]] pugi::xml_node root() const { return document_.document_element(); }
  [[noreturn]] void fail(pugi::xml_node place, std::string_view cause) const;

  static bool isNamed(pugi::xml_node node, std::string_view name);
  /// Null if there is none.
  static pugi::xml_node child(pugi::xml_node parent, std::string_view name);
  static std::vector<pugi::xml_node> children(pugi::xml_node parent, std::string_view name);
  static std::string textOf(pugi::xml_node parent, std::string_view name);
  /// Empty if there is none.
  static std::string_view attribute(pugi::xml_node node, std::string_view name);

  [[nodiscard]] pugi::xml_node required(pugi::xml_node parent, std::string_view name) const;
  /// The number in a child element.
  [[nodiscard]] double number(pugi::xml_node parent, std::string_view name) const;
  [[nodiscard]] double numberAttribute(pugi::xml_node node, std::string_view name) const;
  /// Checks that a number from `place` is a whole one below `count`.
  [[nodiscard]] std::size_t indexBelow(pugi::xml_node place, double value, std::size_t count) const;

 private:
  void checkNesting(std::string_view text) const;

  InputFile text_;
  pugi::xml_document document_;
};

}  // namespace burin
