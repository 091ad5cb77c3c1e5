all: hello.run hello.s

test: ; sunbeam test programs/

include sunbeam.mk
sunbeam.mk: ; sunbeam make-rules -o $@
