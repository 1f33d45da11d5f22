// The page's API for outside scripts.

export interface RunRequest {
  machine: string;
  source?: string;
  /** More files, by name, for `source` to import. */
  files?: Record<string, string>;
  goal?: string;
  settings?: Record<string, string | number | boolean>;
  seed?: number;
  threads?: number;
  /** All that the program can read. */
  input?: string;
  maxSteps?: number;
  maxAnswers?: number;
  /** In MiB. */
  maxMemory?: number;
}

export interface Report {
  status: "success" | "failure" | "deadlock" | "limit" | "error";
  answers: Record<string, string>[];
  output: string;
  stats: Record<string, number>;
  diagnostics: {
    severity: "error" | "warning";
    message: string;
    file?: string;
    line?: number;
    column?: number;
  }[];
}

declare global {
  interface Window {
    daigo: { run(request: RunRequest): Promise<Report> };
  }
}
