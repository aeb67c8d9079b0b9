// An ESLint rule. eslint-plugin-import's `no-cycle` would let a circle of type imports pass.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import ts from 'typescript';

const toFile = (from, specifier) => resolve(dirname(from), specifier.replace(/\.js$/, '.ts'));

export const noImportCircles = {
  meta: { type: 'problem', schema: [] },
  create(context) {
    /** The files through which `file` leads back to the one being linted. */
    function wayBack(file, seen) {
      if (file === context.filename) return [file];
      if (seen.has(file) || !existsSync(file)) return undefined;
      seen.add(file);
      for (const { fileName } of ts.preProcessFile(readFileSync(file, 'utf8')).importedFiles) {
        const rest = fileName.startsWith('.') && wayBack(toFile(file, fileName), seen);
        if (rest) return [file, ...rest];
      }
      return undefined;
    }

    const seen = new Set();
    function check({ source }) {
      if (!source?.value.startsWith('.')) return;
      const circle = wayBack(toFile(context.filename, source.value), seen);
      if (!circle) return;
      const names = circle.map((file) => relative(context.cwd, file)).join(' > ');
      context.report({ node: source, message: `This import closes a circle: ${names}.` });
    }
    return { ImportDeclaration: check, ExportNamedDeclaration: check, ExportAllDeclaration: check };
  },
};
