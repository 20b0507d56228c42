const ENGLISH = {
  language: 'en',
  signIn: 'Sign in',
  toContinue: 'to continue to',
  username: 'Username',
  password: 'Password',
  rememberMe: 'Keep me signed in',
  confirm: 'Enter your password again to continue.',
  signedInAs: 'Signed in as',
  account: 'Your account',
  signOut: 'Sign out',
  bad_credentials: 'The username or password is wrong.',
  account_locked: 'This account is locked. Ask an administrator to unlock it.',
  account_disabled: 'This account is disabled. Ask an administrator to enable it.',
  throttled: 'Too many failed attempts. Try again later.',
  cross_site_request: 'The form was sent from another site, so it was refused. Sign in here instead.',
  bad_request: 'Enter a username, and a password of at most 1,024 bytes.',
  unavailable: 'Signing in is not possible just now. Try again in a moment.',
};

export type Messages = typeof ENGLISH;

const CHINESE: Messages = {
  language: 'zh-CN',
  signIn: '登录',
  toContinue: '以继续访问',
  username: '用户名',
  password: '密码',
  rememberMe: '保持登录',
  confirm: '请再次输入密码以继续。',
  signedInAs: '当前登录用户',
  account: '我的账户',
  signOut: '退出登录',
  bad_credentials: '用户名或密码错误。',
  account_locked: '该账户已被锁定，请联系管理员解锁。',
  account_disabled: '该账户已被停用，请联系管理员启用。',
  throttled: '失败次数过多，请稍后再试。',
  cross_site_request: '表单来自其他网站，已被拒绝。请在此页面登录。',
  bad_request: '请输入用户名和密码（密码不超过 1024 字节）。',
  unavailable: '暂时无法登录，请稍后再试。',
};

/** Whichever of English and Chinese the Accept-Language header prefers; English when it names neither. */
export function messagesFor(acceptLanguage = ''): Messages {
  let best = { messages: ENGLISH, weight: 0 };
  for (const entry of acceptLanguage.split(',')) {
    const [, language, quality = '1'] =
      /^(en|zh)(?:-[\w-]*)? *(?:; *q=([\d.]+))?$/.exec(entry.trim().toLowerCase()) ?? [];
    if (language && Number(quality) > best.weight) {
      best = { messages: language === 'zh' ? CHINESE : ENGLISH, weight: Number(quality) };
    }
  }
  return best.messages;
}
