# The .deb. scripts/dist.sh sets the variables; STAGE is the folder that becomes the archive.
name: uflkit
arch: ${ARCH}
version: ${VERSION}
section: math
priority: optional
maintainer: The uflkit authors
license: MIT
description: |
  facility-location solver whose answers come with a checkable bound
  The command ufl chooses which sites to open so that their opening costs plus
  the cost of serving every client are least.
depends: [libc6]
suggests: [libglpk40, libhighs1]
contents:
  - {expand: true, src: "${STAGE}/ufl", dst: /usr/bin/ufl}
  - {expand: true, src: "${STAGE}/completions/ufl.bash", dst: /usr/share/bash-completion/completions/ufl}
  - {expand: true, src: "${STAGE}/completions/_ufl", dst: /usr/share/zsh/vendor-completions/_ufl}
  - {expand: true, src: "${STAGE}/completions/ufl.fish", dst: /usr/share/fish/vendor_completions.d/ufl.fish}
  - {expand: true, src: "${STAGE}/LICENSE", dst: /usr/share/doc/uflkit/copyright}
  - {expand: true, src: "${STAGE}/THIRD_PARTY_LICENSES", dst: /usr/share/doc/uflkit/THIRD_PARTY_LICENSES}
  - {expand: true, src: "${STAGE}/docs", dst: /usr/share/doc/uflkit/docs, type: tree}
  - {expand: true, src: "${STAGE}/examples", dst: /usr/share/doc/uflkit/examples, type: tree}
