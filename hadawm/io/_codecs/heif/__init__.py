"""AVIF and HEIC, two codecs in one container: HEIF (ISO/IEC 23008-12)."""
