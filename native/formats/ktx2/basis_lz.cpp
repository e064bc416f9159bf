#include "formats/ktx2/basis_lz.h"

#include "formats/ktx2/ktx2.h"

namespace texelkit::ktx2 {

BasisLzData encodeBasisLz(Context&, const Levels&, bool, const BlockSettings&) { failBasis("export"); }

struct BasisLzReader::State {};

BasisLzReader::BasisLzReader(Context&, const Extent&, Bytes, std::vector<Bytes>) { failBasis("import"); }
BasisLzReader::~BasisLzReader() = default;
Buffer BasisLzReader::decode(Context&, int, int) { failBasis("import"); }

}  // namespace texelkit::ktx2
