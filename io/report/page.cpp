#include "io/report/page.hpp"

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <stdexcept>

#include "io/files/embedded.hpp"

namespace burin {
namespace {

std::string_view contentsOf(std::string_view path) {
  for (const EmbeddedFile& file : embeddedFiles()) {
    if (file.path == path) return file.contents;
  }
  throw std::logic_error(std::string(path) + " is not embedded");
}

}  // namespace

std::string fillPage(std::string_view path, const std::map<std::string, std::string>& values) {
  const std::string folder(path.substr(0, path.rfind('/') + 1));
  std::string page;
  for (std::string_view rest = contentsOf(path);;) {
    const std::size_t open = rest.find("{{");
    page += rest.substr(0, open);
    if (open == std::string_view::npos) return page;
    const std::size_t close = rest.find("}}", open);
    const std::string name(rest.substr(open + 2, close - open - 2));
    page += values.contains(name) ? std::string_view(values.at(name)) : contentsOf(folder + name);
    rest.remove_prefix(close + 2);
  }
}

std::string base64Of(std::string_view bytes) {
  using Encoder =
      boost::archive::iterators::base64_from_binary<boost::archive::iterators::transform_width<const char*, 6, 8>>;
  return std::string(Encoder(bytes.data()), Encoder(bytes.data() + bytes.size()))
      .append((3 - bytes.size() % 3) % 3, '=');
}

}  // namespace burin
