// 3MF: each build item becomes a source, and so do its supports and each of its slice stacks.
#include "io/three_mf/reader.hpp"

#include "host/assembly/overlaps.hpp"
#include "io/slices/reading.hpp"
#include "io/three_mf/objects.hpp"

namespace burin {
namespace three_mf {
namespace {

class BuildReader {
 public:
  BuildReader(const ZipReader& archive, const ReadOptions& options)
      : file_(archive.name()), options_(options), warnings_(file_), package_(archive, options.unit, warnings_) {}

  Sources read() {
    if (options_.asStored) addStoredStacks();
    if (entries_.empty()) addItems();
    settleOverlaps(members_, options_.bodyThickness(), file_);
    warnOfUnions();
    entries_[0].info.warnings = warnings_.all();
    Sources sources;
    for (Entry& entry : entries_) {
      if (entry.stack) {
        sources.push_back(stackSource(std::move(*entry.stack), std::move(entry.info), package_));
      } else if (const SharedBody& body = members_[entry.member].shape.body) {
        sources.push_back(sliceBody(body, options_.bodyThickness(), std::move(entry.info)));
      }
    }
    return sources;
  }

 private:
  /// A source to be: a stack, or else one of the members.
  struct Entry {
    SourceInfo info;
    std::optional<PlacedStack> stack;
    std::size_t member = 0;
  };

  SourceInfo nextInfo(const char* format, const std::string& name) {
    SourceInfo info;
    info.path = file_;
    info.member = fmt::format("item {}", ++named_);
    info.format = format;
    info.partNames = {name.empty() ? fmt::format("{} {}", stemOf(file_), named_) : name};
    return info;
  }

  void addItems() {
    const Element model{&package_.root(), package_.root().xml.root()};
    const Element build{model.part, model.part->xml.required(model.node, "build")};
    if (!build.text("toolpathid").empty())
      warnings_.add("toolpaths", "the build's own toolpath is not read; its items are hatched anew");
    ObjectReader objects(package_, options_, warnings_);
    std::size_t number = 0;
    for (const Element& item : build.children("item")) {
      ++number;
      if (item.text("printable") == "0" || sameWord(item.text("printable"), "false")) {
        warnings_.add("items that are not printable",
                      fmt::format("item {} ({}) is left out, as the slicer marks it as not printable", number,
                                  package_.labelOf(package_.objectOf(item, 0))));
      } else {
        addItem(objects.read(item), number);
      }
    }
    if (!entries_.empty()) return;
    std::string reasons;
    for (const std::string& warning : warnings_.all()) reasons += "; " + warning.substr(file_.size() + 2);
    model.fail("nothing to scan: the build has no item with a mesh, a lattice or slices to build" + reasons);
  }

  void addItem(ItemContents contents, std::size_t number) {
    for (auto& [name, stack] : contents.stacks) {
      entries_.push_back({nextInfo("3MF (slices)", name), std::move(stack.placed)});
      entries_.back().info.support = stack.support;
    }
    if (!contents.model.body && !contents.solidSupport.body && !contents.sheets.body) return;
    const SourceInfo ofItem = nextInfo("3MF (mesh)", contents.name);
    bool first = true;
    const auto add = [&](BoxedBody& shape, MemberRank rank, const char* suffix) {
      if (!shape.body) return;
      SourceInfo info = ofItem;
      info.support = rank != MemberRank::kModel;
      if (!std::exchange(first, false)) {
        info.member += suffix;
        info.partNames[0] += suffix;
      }
      labels_.push_back(fmt::format("item {} (\"{}\")", number, printable(info.partNames[0])));
      entries_.push_back({std::move(info), std::nullopt, members_.size()});
      members_.push_back({std::move(shape), rank});
    };
    add(contents.model, MemberRank::kModel, "");
    add(contents.solidSupport, MemberRank::kSolidSupport, " solid support");
    add(contents.sheets, MemberRank::kSheets, " support");
  }

  void warnOfUnions() {
    for (std::size_t i = 0; i < members_.size(); ++i) {
      const std::optional<std::size_t> earlier = members_[i].unitedWith;
      if (!earlier) continue;
      const Triple& place = members_[i].firstShared;
      warnings_.add("items that overlap",
                    fmt::format("items overlap near ({:.3f}, {:.3f}) at z = {:.3f} mm, so {} is built as part of {}",
                                place[0], place[1], place[2], labels_[i], labels_[*earlier]));
    }
  }

  void addStoredStacks() {
    const std::vector<std::string>& members = package_.archive().members();
    for (std::size_t member = 0; member < members.size(); ++member) {
      if (!endsWithWord(members[member], ".model") && members[member] != package_.root().member) continue;
      const ModelPart& part = package_.partAt(member);
      for (const auto& [id, node] : part.stacks) {
        const Element stack{&part, node};
        if (!stack.child("slice").exists()) continue;
        entries_.push_back(
            {nextInfo("3MF (slices)", ""), PlacedStack{stack, slicesOf(stack, package_), Affine::scaling(part.unit)}});
        entries_.back().info.member = part.member + "#" + id;
      }
    }
  }

  std::string file_;
  const ReadOptions& options_;
  Warnings warnings_;
  Package package_;
  std::vector<Entry> entries_;
  std::vector<AssemblyMember> members_;
  std::vector<std::string> labels_;  ///< of the members
  std::size_t named_ = 0;
};

}  // namespace
}  // namespace three_mf

bool is3mf(const ZipReader& archive) {
  if (std::ranges::any_of(archive.members(), [](const std::string& member) { return endsWithWord(member, ".model"); }))
    return true;
  const std::optional<std::size_t> relationships = archive.find("_rels/.rels");
  return relationships && lowered(toUtf8(archive.read(*relationships).whole())).find("/3dmodel") != std::string::npos;
}

Sources read3mf(const ZipReader& archive, const ReadOptions& options) {
  return three_mf::BuildReader(archive, options).read();
}

}  // namespace burin
