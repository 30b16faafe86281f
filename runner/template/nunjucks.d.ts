// The parts of nunjucks that are subclassed. They are not its public interface, which is why its version is pinned.

declare module 'nunjucks/src/parser.js' {
  type Token = import('./lexer.ts').Token;
  type Expression = import('./syntax.ts').Expression;
  type Statement = import('./syntax.ts').Statement;
  type Body = import('./syntax.ts').Body;

  class Parser {
    constructor(tokens: { nextToken(): Token | null; tags: Record<string, string> });
    protected breakOnBlocks: readonly string[] | null;
    protected nextToken(): Token;
    /** Null at the end of the text, which the lexer never lets fall inside a tag. */
    protected peekToken(): Token;
    protected skipSymbol(name: string): boolean;
    protected skipValue(type: Token['type'], value: string): boolean;
    protected advanceAfterBlockEnd(name?: string): void;
    protected advanceAfterVariableEnd(): void;
    protected parseExpression(): Expression;
    protected parseOr(): Expression;
    protected parseIn(): Expression;
    protected parseIf(): Statement;
    protected parseStatement(): Statement | null;
    protected parseUntilBlocks(...names: string[]): Body;
    parse(): Body;
  }
  const parser: { Parser: typeof Parser };
  export default parser;
}

declare module 'nunjucks/src/compiler.js' {
  type Syntax = import('./syntax.ts').Syntax;
  type Variables = import('./variables.ts').Variables;

  class Compiler {
    protected _emit(code: string): void;
    protected _tmpid(): string;
    protected _compileExpression(node: Syntax, frame: Variables): void;
    protected _compileAggregate(
      node: { children: readonly Syntax[] },
      frame: Variables,
      open: string,
      close: string,
    ): void;
    protected compileIf(node: import('./syntax.ts').If, frame: Variables): void;
    protected compileInlineIf(node: import('./syntax.ts').InlineIf, frame: Variables): void;
    /** Calls the method named `compile` and the node's `typename`. */
    compile(node: Syntax, frame: Variables): void;
    getCode(): string;
  }
  const compiler: { Compiler: typeof Compiler };
  export default compiler;
}
