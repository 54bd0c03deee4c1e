//! The layouts of the classes that we write. With them, a ROOT whose own classes have moved on still reads the file.

use super::buffer::Buffer;

/// A class's name, version and checksum, its bases, and its members as "type name". A pointer to an array ends with the
/// name of its count.
type Class = (&'static str, i32, u32, &'static [&'static str], &'static str);

pub(super) const IO_FEATURES_CHECKSUM: u32 = 0x1aa1_2f10;

const CLASSES: &[Class] = &[
    ("TObject", 1, 0x901b_c02d, &[], "UInt_t fUniqueID, bits fBits"),
    ("TNamed", 1, 0xdfb7_4a3c, &["TObject"], "TString fName, TString fTitle"),
    ("TObjString", 1, 0x9c8e_4800, &["TObject"], "TString fString"),
    ("TAttLine", 2, 0x9407_4549, &[], "short fLineColor, short fLineStyle, short fLineWidth"),
    ("TAttFill", 2, 0xffd9_2a92, &[], "short fFillColor, short fFillStyle"),
    ("TAttMarker", 2, 0x291d_8bec, &[], "short fMarkerColor, short fMarkerStyle, float fMarkerSize"),
    ("ROOT::TIOFeatures", 1, IO_FEATURES_CHECKSUM, &[], "UChar_t fIOBits"),
    (
        "TTree",
        20,
        0x7264_e07f,
        &["TNamed", "TAttLine", "TAttFill", "TAttMarker"],
        "Long64_t fEntries, Long64_t fTotBytes, Long64_t fZipBytes, Long64_t fSavedBytes, Long64_t fFlushedBytes, \
         double fWeight, int fTimerInterval, int fScanField, int fUpdate, int fDefaultEntryOffsetLen, \
         count fNClusterRange, Long64_t fMaxEntries, Long64_t fMaxEntryLoop, Long64_t fMaxVirtualSize, \
         Long64_t fAutoSave, Long64_t fAutoFlush, Long64_t fEstimate, Long64_t* fClusterRangeEnd fNClusterRange, \
         Long64_t* fClusterSize fNClusterRange, ROOT::TIOFeatures fIOFeatures, TObjArray fBranches, TObjArray fLeaves, \
         TList* fAliases, TArrayD fIndexValues, TArrayI fIndex, TVirtualIndex* fTreeIndex, TList* fFriends, \
         TList* fUserInfo, TBranchRef* fBranchRef",
    ),
    (
        "TBranch",
        13,
        0x1097_8aac,
        &["TNamed", "TAttFill"],
        "int fCompress, int fBasketSize, int fEntryOffsetLen, int fWriteBasket, Long64_t fEntryNumber, \
         ROOT::TIOFeatures fIOFeatures, int fOffset, count fMaxBaskets, int fSplitLevel, Long64_t fEntries, \
         Long64_t fFirstEntry, Long64_t fTotBytes, Long64_t fZipBytes, TObjArray fBranches, TObjArray fLeaves, \
         TObjArray fBaskets, int* fBasketBytes fMaxBaskets, Long64_t* fBasketEntry fMaxBaskets, \
         Long64_t* fBasketSeek fMaxBaskets, TString fFileName",
    ),
    (
        "TLeaf",
        2,
        0x6d1e_8152,
        &["TNamed"],
        "int fLen, int fLenType, int fOffset, bool fIsRange, bool fIsUnsigned, TLeaf* fLeafCount",
    ),
    ("TLeafD", 1, 0x118e_8776, &["TLeaf"], "double fMinimum, double fMaximum"),
    ("TLeafI", 1, 0x7e6a_ae19, &["TLeaf"], "int fMinimum, int fMaximum"),
    ("TLeafL", 1, 0xde32_0862, &["TLeaf"], "Long64_t fMinimum, Long64_t fMaximum"),
];

/// The kind of element that describes a member of this type, ROOT's code for the type, its size, and its name there.
fn kind_of(own: &str) -> (&'static str, i32, i32, &str) {
    const BASIC: &str = "TStreamerBasicType";
    match own {
        "short" => (BASIC, 2, 2, own),
        "int" => (BASIC, 3, 4, own),
        "float" => (BASIC, 5, 4, own),
        "count" => (BASIC, 6, 4, "int"),
        "double" => (BASIC, 8, 8, own),
        "UChar_t" => (BASIC, 11, 1, "unsigned char"),
        "UInt_t" => (BASIC, 13, 4, "unsigned int"),
        "bits" => (BASIC, 15, 4, "unsigned int"),
        "Long64_t" => (BASIC, 16, 8, own),
        "bool" => (BASIC, 18, 1, own),
        "int*" => ("TStreamerBasicPointer", 43, 4, own),
        "Long64_t*" => ("TStreamerBasicPointer", 56, 8, own),
        "TObjArray" => ("TStreamerObject", 61, 64, own),
        "TArrayD" | "TArrayI" => ("TStreamerObjectAny", 62, 24, own),
        "ROOT::TIOFeatures" => ("TStreamerObjectAny", 62, 1, own),
        "TString" => ("TStreamerString", 65, 24, own),
        _ => ("TStreamerObjectPointer", 64, 8, own),
    }
}

/// A TStreamerElement. A base keeps its checksum among the bounds of an array.
fn element<'a>(
    buffer: &'a mut Buffer,
    name: &str,
    (code, size, own): (i32, i32, &str),
    checksum: u32,
) -> &'a mut Buffer {
    buffer.class(4, |buffer| buffer.named(name, "").ints(&[code, size, 0, 0, 0, checksum as i32, 0, 0, 0]).string(own))
}

fn elements<'a>(buffer: &'a mut Buffer, &(class, version, _, bases, members): &Class) -> &'a mut Buffer {
    let all: Vec<&str> = bases.iter().copied().chain(members.split(", ")).collect();
    buffer.items(&all, |buffer, text| {
        match (CLASSES.iter().find(|base| base.0 == *text), &text.split(' ').collect::<Vec<_>>()[..]) {
            (Some(&(name, version, checksum, ..)), _) => {
                let code = [("TObject", 66), ("TNamed", 67)]
                    .into_iter()
                    .find(|known| known.0 == name)
                    .map_or(0, |known| known.1);
                buffer.pointer("TStreamerBase", 3, |buffer| {
                    element(buffer, name, (code, 0, "BASE"), checksum).ints(&[version])
                });
            }
            (None, words) => {
                let (kind, code, size, own) = kind_of(words[0]);
                buffer.pointer(kind, 2, |buffer| {
                    element(buffer, words[1], (code, size, own), 0);
                    words[2..].iter().fold(buffer, |buffer, count| buffer.ints(&[version]).string(count).string(class))
                });
            }
        }
    })
}

/// A TList of TStreamerInfo.
pub(super) fn write(buffer: &mut Buffer) -> &mut Buffer {
    buffer.class(5, |buffer| {
        buffer.object().string("").ints(&[CLASSES.len() as i32]);
        for class @ &(name, version, checksum, ..) in CLASSES {
            buffer.pointer("TStreamerInfo", 9, |buffer| {
                buffer
                    .named(name, "")
                    .ints(&[checksum as i32, version])
                    .pointer("TObjArray", 3, |buffer| elements(buffer, class));
                buffer
            });
            // Its option in the list.
            buffer.string("");
        }
        buffer
    })
}
