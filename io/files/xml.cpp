#include "io/files/xml.hpp"

#include <cmath>

#include "host/limits.hpp"
#include "io/files/code_pages.hpp"
#include "io/files/text.hpp"

namespace burin {
namespace {

bool hasLocalName(std::string_view qualified, std::string_view name) {
  return sameWord(qualified.substr(qualified.find(':') + 1), name);
}

}  // namespace

XmlFile::XmlFile(const InputFile& file) : text_(file.name(), decodedAsDeclared(file.whole())) {
  std::string unused;
  const std::string_view text = text_.read(0, text_.size(), unused);
  checkNesting(text);
  const pugi::xml_parse_result result = document_.load_buffer(
      text.data(), text.size(), pugi::parse_default | pugi::parse_embed_pcdata, pugi::encoding_utf8);
  if (result.status == pugi::status_out_of_memory) throw std::bad_alloc();
  if (!result)
    text_.failAtLine(static_cast<std::uint64_t>(result.offset),
                     fmt::format("this is not well-formed XML: {}", result.description()));
}

void XmlFile::checkNesting(std::string_view text) const {
  int depth = 0;
  for (std::size_t at = text.find('<'); at != std::string_view::npos; at = text.find('<', at + 1)) {
    const std::string_view tag = text.substr(at + 1);
    if (tag.starts_with('?') || (tag.starts_with('!') && !tag.starts_with("!--"))) continue;
    const std::size_t end = text.find(tag.starts_with("!--") ? "-->" : ">", at);
    if (end == std::string_view::npos) return;
    if (tag.starts_with('/')) {
      --depth;
    } else if (!tag.starts_with('!') && text[end - 1] != '/' && ++depth > limits::kNesting) {
      text_.failAtLine(at, fmt::format("elements are nested more than {} deep, which is the limit", limits::kNesting));
    }
    at = end;
  }
}

void XmlFile::fail(pugi::xml_node place, std::string_view cause) const {
  text_.failAtLine(static_cast<std::uint64_t>(std::max<std::ptrdiff_t>(place.offset_debug(), 0)),
                   fmt::format("<{}>: {}", printable(place.name()), cause));
}

bool XmlFile::isNamed(pugi::xml_node node, std::string_view name) { return hasLocalName(node.name(), name); }

pugi::xml_node XmlFile::child(pugi::xml_node parent, std::string_view name) {
  return parent.find_child([name](pugi::xml_node node) { return isNamed(node, name); });
}

std::vector<pugi::xml_node> XmlFile::children(pugi::xml_node parent, std::string_view name) {
  std::vector<pugi::xml_node> found;
  for (const pugi::xml_node node : parent) {
    if (isNamed(node, name)) found.push_back(node);
  }
  return found;
}

std::string XmlFile::textOf(pugi::xml_node parent, std::string_view name) {
  return std::string(trimmed(child(parent, name).text().get()));
}

std::string_view XmlFile::attribute(pugi::xml_node node, std::string_view name) {
  return trimmed(
      node.find_attribute([name](pugi::xml_attribute each) { return hasLocalName(each.name(), name); }).value());
}

pugi::xml_node XmlFile::required(pugi::xml_node parent, std::string_view name) const {
  const pugi::xml_node node = child(parent, name);
  if (!node) fail(parent, fmt::format("it has no <{}>", name));
  return node;
}

double XmlFile::number(pugi::xml_node parent, std::string_view name) const {
  const pugi::xml_node node = required(parent, name);
  if (node.first_child() != node.last_child() || (*node.value() != 0 && !node.first_child().empty())) {
    // A comment has parted the text.
    std::string text = node.value();
    for (const pugi::xml_node piece : node) text += piece.type() == pugi::node_element ? "" : piece.value();
    if (const auto value = parseNumber(text)) return *value;
    fail(node, whyNotANumber(text));
  }
  if (const auto value = parseNumber(node.text().get())) return *value;
  fail(node, whyNotANumber(node.text().get()));
}

double XmlFile::numberAttribute(pugi::xml_node node, std::string_view name) const {
  if (const auto value = parseNumber(attribute(node, name))) return *value;
  fail(node, fmt::format("{} = {}", name, whyNotANumber(attribute(node, name))));
}

std::size_t XmlFile::indexBelow(pugi::xml_node place, double value, std::size_t count) const {
  if (value < 0 || value >= static_cast<double>(count) || value != std::floor(value)) {
    fail(place, fmt::format("it refers to a vertex that is not among the {} listed", count));
  }
  return static_cast<std::size_t>(value);
}

}  // namespace burin
