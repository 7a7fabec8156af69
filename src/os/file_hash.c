#include "os/file_hash.h"

#include "base/hex.h"

#include <errno.h>
#include <openssl/evp.h>
#include <unistd.h>

bool file_hash(int file, interrupt *stop, char sha256[SHA256_TEXT_SIZE])
{
    unsigned char block[1 << 16], digest[SHA256_TEXT_SIZE / 2];
    EVP_MD_CTX *hash = EVP_MD_CTX_new();
    bool hashed = hash && EVP_DigestInit(hash, EVP_sha256());
    ssize_t size = 0;
    for (off_t at = 0; hashed && (size = pread(file, block, sizeof block, at)) > 0; at += size)
        hashed = EVP_DigestUpdate(hash, block, (size_t)size) && !interrupt_poll(stop);
    const int cause = size < 0 ? errno : size > 0 ? ECANCELED : ENOMEM;
    hashed = hashed && size == 0 && EVP_DigestFinal_ex(hash, digest, NULL);
    EVP_MD_CTX_free(hash);
    if (hashed)
        hex_encode(sha256, digest, sizeof digest);
    else
        errno = cause;
    return hashed;
}
