// Stresses recursion over a search tree, written with the same call in a test and in its arms.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static volatile int64_t size = 9000;

typedef struct Tree {
  struct Tree *sides[2];
  int64_t key;
} Tree;

static Tree *with_key(Tree *tree, int64_t key) {
  if (!tree) {
    Tree *leaf = malloc(sizeof *leaf);
    *leaf = (Tree){{NULL, NULL}, key};
    return leaf;
  }
  int side = key < tree->key ? 0 : 1;
  tree->sides[side] = with_key(tree->sides[side], key);
  return tree;
}

// Each call is made once, so that nothing rests on what the C compiler notices.
static int64_t height(const Tree *tree) {
  if (!tree) return 0;
  int64_t left = height(tree->sides[0]), right = height(tree->sides[1]);
  return left > right ? left + 1 : right + 1;
}

int main(void) {
  Tree *tree = NULL;
  int64_t n = size, seed = 1, sum = 0;
  for (int64_t i = 0; i < n; i++) {
    seed = seed * 2009 % 1000003;
    tree = with_key(tree, seed);
    sum += height(tree);
  }
  printf("%" PRId64 "\n", sum);
  return 0;
}
