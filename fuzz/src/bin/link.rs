//! The link decoder, and the settings, choices and input that a link can bring.
#![no_main]

use base64::Engine as _;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use daigo_protocol::link::Link;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // No mutation would get past the checksum, so the bytes are also tried as a link's contents.
    let packed = URL_SAFE_NO_PAD.encode(miniz_oxide::deflate::compress_to_vec_zlib(bytes, 0));
    for fragment in [
        String::from_utf8_lossy(bytes).into_owned(),
        format!("v1.{}", URL_SAFE_NO_PAD.encode(bytes)),
        format!("v1.{packed}"),
    ] {
        if let Ok(link) = Link::from_fragment(&fragment) {
            assert_eq!(Link::from_fragment(&link.to_fragment()).as_ref(), Ok(&link));
            daigo_fuzz::try_job(&link.job);
        }
    }
});
